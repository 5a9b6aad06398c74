import { BoundedMap } from '../core/bounded-map';
import { UserError } from '../core/errors';
import { isAboveHome, TYPES } from '../core/messages/input-reader';
import type { Notify } from '../core/notice';

/** What a bag's topic can be to us, by the name that we give it, and the types that it may have. */
const ROLES = {
  frames: [TYPES.frame],
  bearing_in: [TYPES.bearing],
  attitude: [TYPES.imu, TYPES.pose, TYPES.odometry],
  deck_attitude: [TYPES.imu, TYPES.pose, TYPES.odometry],
  height: [TYPES.float64, TYPES.range, TYPES.pose, TYPES.odometry],
  odom: [TYPES.odometry],
  range: [TYPES.range],
  gnss: [TYPES.gnss],
} satisfies Record<string, string[]>;

export type Role = keyof typeof ROLES;
export type NamedTopics = Partial<Record<Role, string>>;

interface Candidate {
  readonly topic: string;
  readonly type: string;
}

/** Under other names, only these are safe to take: a Float64 could be anything, and an odometry could rest on our output. */
const BY_TYPE: Partial<Record<Role, (candidate: Candidate) => boolean>> = {
  attitude: ({ topic, type }) => type === TYPES.imu && !/(_raw|deck_attitude)$/.test(topic),
  height: ({ topic }) => isAboveHome(topic),
  gnss: ({ topic }) => !topic.endsWith('navsat_fix'),
};

const rooted = (topic: string): string => `/${topic.replace(/^\//, '')}`;

/** Which of a bag's topics has each role: the one named in the settings, or with our name for it, or alone of its type. */
export class TopicRoles {
  private readonly topics = new BoundedMap<string, Candidate>(1024);
  private readonly told = new Set<Role>();
  private known = new Map<string, Role[]>();

  constructor(
    private readonly named: NamedTopics,
    private readonly notify: Notify,
  ) {}

  add(topic: string, type: string): void {
    if (!this.topics.has(topic)) this.known = new Map();
    this.topics.set(topic, { topic, type });
  }

  of(topic: string): Role[] {
    const roles = this.known.get(topic) ?? (Object.keys(ROLES) as Role[]).filter((role) => this.chosen(role, topic));
    this.known.set(topic, roles);
    return roles;
  }

  /** What is wrong with the settings, once the whole bag has been seen. */
  get missing(): string | undefined {
    const [role, topic] = Object.entries(this.named).find(([each]) => this.candidates(each as Role).length === 0) ?? [];
    return role && `it has no topic ${topic ?? ''} of a type that can be ${role}; check bag_topics`;
  }

  private candidates(role: Role): Candidate[] {
    const fitting = [...this.topics.values()].filter(({ type }) => (ROLES[role] as string[]).includes(type));
    const named = this.named[role];
    if (named !== undefined) return fitting.filter(({ topic }) => rooted(topic) === rooted(named));
    // Several arrays may each have their own.
    if (role === 'frames') return fitting;
    const ours = fitting.filter(({ topic }) => rooted(topic).endsWith(`/${role}`));
    return ours.length > 0 ? ours : fitting.filter(BY_TYPE[role] ?? (() => false));
  }

  private chosen(role: Role, topic: string): boolean {
    const found = this.candidates(role).map((each) => each.topic);
    if (!found.includes(topic) || role === 'frames') return found.includes(topic);
    const advice = `name it, as in --bag-topics "{${role}: ${found[0]}}"`;
    if (found.length > 1 && role === 'attitude')
      throw new UserError(`${found.join(' and ')} could each be the attitude; ${advice}`);
    if (!this.told.has(role) && this.named[role] === undefined && (found.length > 1 || rooted(topic) !== `/${role}`)) {
      this.notify(
        'assumed',
        found.length > 1 ? `none of ${found.join(', ')} is used as ${role}; ${advice}` : `${topic} is taken as ${role}`,
      );
      this.told.add(role);
    }
    return found.length === 1;
  }
}
