import type { Clock } from '../../core/clock';
import type { Source } from '../../core/input';
import type { Keeper } from '../../core/link/link';
import type { Notify } from '../../core/notice';
import type { RosNode } from '../../ros/node';
import { Subscriptions } from '../../ros/subscriptions';
import type { HealthOptions } from '../../tools/health/health';
import type { Settings } from '../config/schema';
import { readerOptionsOf } from '../library/reader-options';
import { linksOf } from '../plan/derive';

export function subscriptionsOf(settings: Settings, ros: RosNode, notify: Notify): Subscriptions {
  return new Subscriptions(ros, { ...readerOptionsOf(settings), stampOnArrival: settings.stamp_on_arrival }, notify);
}

/** Attitude, height and motion from outside the source, and what to say while they are missing. */
export async function surroundings(
  settings: Settings,
  keeper: Keeper,
  clock: Clock,
  { topics, own, positionTopics }: { topics?: Subscriptions; own?: boolean; positionTopics: () => readonly string[] },
): Promise<{ sources: Source[]; awaited: HealthOptions['awaited'] }> {
  const { mavlink, deck, array_on, attitude_type } = settings;
  // A fleet's attitudes, heights and motion come over MAVLink, which says whose they are.
  const ofVehicle = settings.vehicles ? undefined : topics;
  const attitude = ofVehicle?.attitude('attitude', attitude_type);
  const deckTopic = deck === 'ros' ? topics?.attitude('deck-attitude', attitude_type) : undefined;
  const deckLink =
    deck && !deckTopic && deck !== 'recorded'
      ? (await import('./vehicle.js')).deckAttitude(settings, deck, clock, keeper)
      : undefined;
  const from = [
    own && "the caller's attitude",
    attitude?.name,
    mavlink && `ATTITUDE on ${linksOf(settings).join(' or ')}`,
  ]
    .filter(Boolean)
    .join(' or ');
  const suspectTopics = settings.trust_odom ? () => [] : positionTopics;
  const needed = array_on === 'vehicle' || mavlink !== undefined;
  return {
    sources: [
      attitude,
      deckTopic,
      deckLink,
      ofVehicle?.height(settings.height_type),
      topics?.range(),
      // With aiding, any odometry of the vehicle's rests on our positions.
      settings.pad_filter && !settings.position_aiding ? ofVehicle?.motion(suspectTopics) : undefined,
    ].filter((source) => source !== undefined),
    awaited: [
      ...(from || needed
        ? [{ kind: 'attitude', from: from || 'an attitude; give --mavlink or --ros', needed } as const]
        : []),
      ...(deck
        ? [{ kind: 'deck-attitude', from: deckTopic?.name ?? `ATTITUDE on ${deck}`, needed: true } as const]
        : []),
    ],
  };
}
