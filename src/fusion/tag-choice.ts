import { BoundedMap } from '../core/bounded-map';
import type { Installation } from '../core/installation';
import { identityOf, pathOf, type Report } from '../core/measurement';

/** A second, unlisted tag blocks fixes for this long after it was last heard. */
const CROWDED_S = 3;
/** A listed tag that has not been heard for this long is missing. */
const MISSING_S = 1;

export interface TagOptions {
  readonly installation: Installation;
  /** Asked before a tag is taken in place of one that has gone quiet. Without it, none ever is. */
  readonly mayChangeTag?: (from: string, to: string) => boolean;
}

/** Says which tags are ours. */
export class TagChoice {
  /** The last report that gave a bearing on each line of sight. */
  private readonly heard = new BoundedMap<string, Report>(64);
  /** By entry of `tags`: the tag that has given a position. */
  private readonly held = new Map<string, string>();

  constructor(private readonly options: TagOptions) {}

  /** Why the bearing of this report must give no position, if it must not. */
  objection(report: Report): 'unknown-tag' | 'several-tags' | 'other-tag' | undefined {
    const { installation, mayChangeTag } = this.options;
    const { tags, arrays } = installation;
    if (tags.size > 0 && !tags.has(report.tag ?? '')) return 'unknown-tag';
    this.heard.set(pathOf(report), report);

    const identity = identityOf(report);
    const unplaced = (other: Report): boolean =>
      (this.entryOf(other) === this.entryOf(report) && identityOf(other) !== identity) ||
      (arrays.length === 1 && other.array !== report.array);
    if (report.rival ?? this.heardWithin(CROWDED_S, report).some(unplaced)) return 'several-tags';

    const held = this.held.get(this.entryOf(report)) ?? identity;
    if (held === identity) return undefined;
    if (!mayChangeTag?.(held, identity)) return 'other-tag';
    this.hold(report);
    return undefined;
  }

  /** This report has given a position, so no other tag may take its place unasked. */
  hold(report: Report): void {
    this.held.set(this.entryOf(report), identityOf(report));
  }

  /** Whether a listed tag is silent at the time of this report. */
  isAnyMissing(report: Report): boolean {
    const heard = new Set(this.heardWithin(MISSING_S, report).map(({ tag }) => tag));
    return heard.size < this.options.installation.tags.size;
  }

  private entryOf({ tag = '' }: Report): string {
    return this.options.installation.tags.size > 0 ? tag : '';
  }

  private heardWithin(spanS: number, { time }: Report): Report[] {
    return [...this.heard.values()].filter((other) => Math.abs(time - other.time) < spanS);
  }
}
