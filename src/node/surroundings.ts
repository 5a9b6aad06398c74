import type { Observable } from 'rxjs';
import { steadyClock } from '../clock';
import type { Settings } from '../config/schema';
import type { HealthOptions } from '../health/health';
import type { Keeper } from '../link/link';
import type { Input } from '../navigation/input';
import type { RosNode } from '../ros/node';
import { attitudeInput, heightInput } from '../ros/subscriptions';

/** Attitude and height from outside the source, and what to say while they are missing. */
export async function surroundings(
  settings: Settings,
  keeper: Keeper,
  { ros, own }: { ros?: RosNode; own?: Observable<Input> },
): Promise<{ inputs: Observable<Input>[]; awaited: HealthOptions['awaited'] }> {
  const { mavlink, deck, array_on, attitude_type } = settings;
  const attitude = ros && attitudeInput(ros, 'attitude', attitude_type);
  const deckTopic = ros && deck === 'ros' ? attitudeInput(ros, 'deck-attitude', attitude_type) : undefined;
  const deckLink =
    deck && !deckTopic && deck !== 'recorded'
      ? (await import('./vehicle.js')).deckAttitude(settings, deck, ros?.clock ?? steadyClock, keeper)
      : undefined;
  const from = [own && "the caller's attitude", attitude?.from, mavlink && `ATTITUDE on ${mavlink}`]
    .filter(Boolean)
    .join(' or ');
  const needed = array_on === 'vehicle' || mavlink !== undefined;
  return {
    inputs: [
      own,
      attitude?.inputs,
      deckTopic?.inputs,
      deckLink,
      ros && heightInput(ros, settings.height_type, settings.pad_altitude_m),
    ].filter((input) => input !== undefined),
    awaited: [
      ...(from || needed
        ? [{ kind: 'attitude', from: from || 'an attitude; give --mavlink or --ros', needed } as const]
        : []),
      ...(deck
        ? [{ kind: 'deck-attitude', from: deckTopic?.from ?? `ATTITUDE on ${deck}`, needed: true } as const]
        : []),
    ],
  };
}
