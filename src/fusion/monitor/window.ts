import { rotationBetween } from '../../core/geometry/rotation';
import { levelPart, norm, scale, subtract } from '../../core/geometry/vector';
import { MONITOR } from '../constants';
import { pathBlocks } from '../models/bearing';
import { whiteVarianceOf } from './fit';
import { Keyframe, type Blocks, type Sighting } from './keyframe';

function blocksOf(path: number): Blocks {
  const errors = pathBlocks(path, MONITOR.slowError.correlationAngle);
  return {
    errors,
    gradients: errors.slice(0, 2).map((block) => ({ ...block, name: `${block.name} gradient`, size: 2 })),
  };
}

/** How far the tag has or should have moved across the sky between two keyframes. */
function sweepBetween(a: Keyframe, b: Keyframe, rangeM: number): number {
  return Math.max(b.sweepFrom(a).angle, norm(subtract(a.means.wayNed, b.means.wayNed)) / rangeM);
}

/** What has been heard of one vehicle's tags along its way. A hover shrinks to one keyframe, so it pushes no motion out. */
export class Window {
  /** The oldest first. */
  keyframes: Keyframe[] = [];
  private readonly open = new Map<string, Keyframe>();
  private readonly blocks = new Map<string, Blocks>();

  get pathCount(): number {
    return this.blocks.size;
  }

  get newest(): Keyframe {
    return this.keyframes[this.keyframes.length - 1];
  }

  /** Says whether a keyframe was closed. A line of sight's first bearing is one by itself. */
  add(sighting: Sighting): boolean {
    const { path, time } = sighting;
    const known = this.blocks.get(path);
    const blocks = known ?? blocksOf(this.blocks.size);
    this.blocks.set(path, blocks);
    const fresh = Keyframe.of(sighting, blocks);
    const open = this.open.get(path);
    const goesOn = open && Math.abs(time - open.since) < 2 * MONITOR.keyframe.seconds;
    const keyframe = goesOn ? open.merged(fresh) : fresh;
    const isFull = Math.abs(time - keyframe.since) >= MONITOR.keyframe.seconds;
    // Bearings that come so seldom are each a keyframe.
    const lapsed = goesOn ? undefined : open;
    const closed = lapsed ?? (!known || isFull ? keyframe : undefined);
    if (closed === keyframe) this.open.delete(path);
    else this.open.set(path, keyframe);
    if (!closed) return false;
    const before = this.keyframes.findLastIndex(({ means }) => means.time <= closed.means.time);
    this.keyframes.splice(before + 1, 0, closed);
    return true;
  }

  /** Whether the vehicle has gone further than its own motion's error, or the array has turned. Neither a hover nor a plumb descent shows a heading. */
  get hasMoved(): boolean {
    const { sigmas, levelSigmas, turn } = MONITOR.moved;
    const { means, last } = this.newest;
    return this.keyframes.some((other) => {
      const variance = last.way.wander * (means.time - other.means.time) + whiteVarianceOf(other);
      const turned = norm(rotationBetween(other.last.ends.nedFromArray, last.ends.nedFromArray));
      const moved = scale(subtract(means.wayNed, other.means.wayNed), 1 / Math.sqrt(variance));
      // Only odometry holds all of the motion. Any other way may leave out a velocity on the level.
      const isPlumb = last.way.by === 'odometry' && norm(levelPart(moved)) < levelSigmas;
      return (norm(moved) > sigmas && !isPlumb) || turned > turn;
    });
  }

  cutBefore(time: number): void {
    this.keyframes = this.keyframes.filter(({ means }) => means.time >= time);
  }

  /** Of the keyframes that are no longer recent, drops outliers, merges those that are alike, and drops those that add least. */
  thin(outliers: ReadonlySet<Keyframe>, rangeM: number): void {
    const { recentS, alike, mergedUpTo, sparedUpTo } = MONITOR.window;
    const newest = this.newest.means.time;
    const isOld = ({ means }: Keyframe): boolean => newest - means.time > recentS;
    this.keyframes = this.keyframes.filter((keyframe) => !isOld(keyframe) || !outliers.has(keyframe));
    const kept = Math.ceil(MONITOR.window.kept / Math.sqrt(this.blocks.size));
    for (const path of this.blocks.keys())
      for (let isThinner = true; isThinner;) {
        const old = this.keyframes.filter((keyframe) => keyframe.last.path === path && isOld(keyframe));
        const sweeps = old.slice(1).map((keyframe, n) => sweepBetween(old[n], keyframe, rangeM));
        const least = Math.min(...sweeps);
        const at = sweeps.indexOf(least);
        const isFull = old.length > kept;
        isThinner = isFull || least < alike;
        if (least < (isFull ? mergedUpTo : alike)) this.replace([old[at], old[at + 1]], old[at].merged(old[at + 1]));
        else if (isFull) this.replace([old[least < sparedUpTo ? Math.max(1, at) : 0]]);
      }
  }

  private replace(gone: readonly Keyframe[], ...added: Keyframe[]): void {
    const rest = this.keyframes.filter((keyframe) => !gone.includes(keyframe));
    this.keyframes = [...rest, ...added].sort((a, b) => a.means.time - b.means.time);
  }
}
