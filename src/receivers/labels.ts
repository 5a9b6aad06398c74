import type { Input } from '../core/input';
import { sameId } from '../core/measurement';
import { once, type Notify } from '../core/notice';
import { matchTag } from './decoder';

/** Of the tags and arrays that are heard and nobody asked for. */
const MAX_TOLD = 8;

/** Whose a source's reports are, and which of them are wanted. */
export interface Labels {
  /** Of all its reports. */
  readonly array?: string;
  /** Of those that name none. */
  readonly tag?: string;
  /** By default, any. */
  readonly wantedTags?: readonly string[];
  readonly wantedArrays?: readonly string[];
}

/** The entry of `tags` that names an input's tag. */
function askedFor(input: Input & { kind: 'frame' | 'bearing' | 'angle' }, tags: readonly string[]): string | undefined {
  const report = input.kind === 'frame' ? input.frame : input;
  const { tag = '', name = tag, address } = report;
  if (input.kind === 'angle') return tags.find((each) => sameId(each, tag));
  return matchTag(tags, typeof address === 'string' ? address : tag, name) ?? matchTag(tags, tag);
}

function relabelled(input: Input, labels: { array?: string; tag?: string }): Input {
  return input.kind === 'frame' ? { kind: 'frame', frame: { ...input.frame, ...labels } } : { ...input, ...labels };
}

/**
 * Gives a source's inputs the array and the tag that it was said to have. It leaves in only the tags that were asked for,
 * under the name that was asked for. A report with no tag is always in.
 */
export function labeller(labels: Labels, notify: Notify): (input: Input) => Input[] {
  const { wantedTags: tags, wantedArrays } = labels;
  const tellOnce = once((message: string) => notify('other-tag', message), MAX_TOLD);
  return (given) => {
    if (given.kind !== 'frame' && given.kind !== 'bearing' && given.kind !== 'angle' && given.kind !== 'range')
      return [given];
    const { tag, array } = given.kind === 'frame' ? given.frame : given;
    if (array && typeof array === 'string' && wantedArrays?.some((each) => sameId(each, array)) === false) {
      tellOnce(`array ${array} is heard, and is not listed; if it is meant, give it as the id in arrays`);
      return [];
    }
    const input = labels.array === undefined ? given : relabelled(given, { array: labels.array });
    if (typeof tag !== 'string') return [labels.tag === undefined ? input : relabelled(input, { tag: labels.tag })];
    if (!tags || given.kind === 'range') return [input];
    const asked = askedFor(given, tags);
    if (asked !== undefined) return [relabelled(input, { tag: asked })];
    if (given.kind === 'angle') tellOnce(`tag ${tag} is heard, and is not followed; if it is meant, give it to --tag`);
    return [];
  };
}
