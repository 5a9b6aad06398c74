import type { Source } from '../../core/input';
import type { HealthOptions } from '../../tools/health/health';
import type { Context } from './context';
import type { Plan } from './plan';

/** Attitude, height and motion from outside the source, and what to say while they are missing. */
export async function openSurroundings(
  { surroundings, autopilots }: Plan,
  { clock, keeper, topics, caller }: Context,
  positionTopics: readonly string[],
): Promise<{ sources: Source[]; awaited: HealthOptions['awaited'] }> {
  const { attitudeTopic, heightTopic, motionTopic, needsAttitude: needed, deck } = surroundings;
  const attitude = attitudeTopic && topics?.attitude('attitude', attitudeTopic);
  const ofDeck = deck?.link
    ? (await import('./autopilots.js')).deckAttitude(deck.name, deck.link, clock, keeper)
    : deck?.topic && topics?.attitude('deck-attitude', deck.topic);
  const links = autopilots?.links.join(' or ');
  const from = [caller?.hasAttitude && "the caller's attitude", attitude?.name, links && `ATTITUDE on ${links}`]
    .filter(Boolean)
    .join(' or ');
  return {
    sources: [
      attitude,
      ofDeck,
      heightTopic && topics?.height(heightTopic),
      topics?.range(),
      motionTopic && topics?.motion(() => (motionTopic.isTrusted ? [] : positionTopics)),
    ].filter((source) => source !== undefined),
    awaited: [
      ...(from || needed
        ? [{ kind: 'attitude', from: from || 'an attitude; give --mavlink or --ros', needed } as const]
        : []),
      ...(deck ? [{ kind: 'deck-attitude', from: ofDeck?.name ?? deck.name, needed: true } as const] : []),
    ],
  };
}
