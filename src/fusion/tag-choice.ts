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

/** What the vehicle's own motion has shown of a tag, and when that was first heard. */
export interface Standing {
  readonly follows: boolean;
  readonly isRefuted: boolean;
  readonly since: number;
}

/** Says which tags are ours. */
export class TagChoice {
  /** The last report that gave a bearing on each line of sight. */
  private readonly heard = new BoundedMap<string, Report>(64);
  /** By entry of `tags`: the tag that has given a position. */
  private readonly held = new Map<string, string>();

  /** `standingOf` is undefined where motion cannot tell one tag from another. */
  constructor(
    private readonly options: TagOptions,
    private readonly standingOf: (report: Report) => Standing | undefined,
  ) {}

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
    const others = this.heardWithin(CROWDED_S, report).filter(unplaced);
    const isCrowded = report.rival !== undefined || others.length > 0;
    if (isCrowded && !this.isPicked(report, others)) return 'several-tags';

    const held = this.held.get(this.entryOf(report)) ?? identity;
    if (held === identity) return undefined;
    if (!isCrowded && !this.standingOf(report)?.follows && !mayChangeTag?.(held, identity)) return 'other-tag';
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

  /** Of several, ours is the one that moves with the vehicle. Until one does, it is one that was alone, or is left alone. */
  private isPicked(report: Report, others: readonly Report[]): boolean {
    const ours = this.standingOf(report);
    const theirs = others.map((other) => this.standingOf(other));
    if (!ours || ours.isRefuted || theirs.some((each) => each?.follows)) return false;
    const yields = (other?: Standing): boolean =>
      other !== undefined && (other.isRefuted || other.since - ours.since > CROWDED_S);
    return ours.follows || (report.rival === undefined && theirs.every(yields));
  }

  private entryOf({ tag = '' }: Report): string {
    return this.options.installation.tags.size > 0 ? tag : '';
  }

  private heardWithin(spanS: number, { time }: Report): Report[] {
    return [...this.heard.values()].filter((other) => Math.abs(time - other.time) < spanS);
  }
}
