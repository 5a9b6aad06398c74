import type { HealthPart } from '../core/health-part';
import { TYPES } from '../core/messages/input-reader';
import type { Output } from '../core/output';

/** A stamp that is further than this from the time of arrival is too old, or too new, to steer by. */
const MAX_SKEW_S = 0.5;

/** A setting that chooses a topic's type, and the values that it can have. */
export interface TypeSetting {
  readonly key: string;
  readonly choices: readonly (keyof typeof TYPES)[];
}

/** One of the node's input topics. */
export interface InputTopic {
  /** Before remapping. */
  readonly name: string;
  readonly type: string;
  readonly typeSetting?: TypeSetting;
  /** It carries a receiver's reports, which always keep their stamps. */
  readonly hasReports?: boolean;
}

export interface Trouble {
  readonly state: 'wrong-type' | 'own-output' | 'other-clock';
  readonly message: string;
}

/** The setting that would make an input take this type, as a person writes it. */
export function settingFor({ typeSetting }: InputTopic, type: string): string | undefined {
  const choice = typeSetting?.choices.find((each) => TYPES[each] === type);
  return typeSetting && choice && `${typeSetting.key}: ${choice}`;
}

/** Says why an input topic that someone publishes is of no use. DDS itself says nothing. */
export class TopicWatch implements Output {
  readonly name: string;
  /** Set by the topic's reader, while it drops what arrives. */
  refusal?: Trouble;
  /** Arrival less stamp: the smallest since the last report, so that a backlog is not taken for another clock. */
  private leastSkewS?: number;
  private skewS = 0;
  private trouble?: Trouble;
  private hasHadTrouble = false;

  /** `topic` is the name after remapping. */
  constructor(
    readonly input: InputTopic,
    readonly topic: string,
    private readonly publishedTypes: () => readonly string[],
  ) {
    this.name = `topic-${input.name}`;
  }

  heard(skewS: number): void {
    if (Math.abs(skewS) < Math.abs(this.leastSkewS ?? Infinity)) this.leastSkewS = skewS;
  }

  /** The graph is read here and not in `health`, which is also called once the node has left it. */
  report(): void {
    const types = this.publishedTypes();
    this.skewS = this.leastSkewS ?? this.skewS;
    this.leastSkewS = undefined;
    if (types.includes(this.input.type)) this.trouble = this.refusal ?? this.otherClock();
    else this.trouble = types.length > 0 ? this.wrongType(types[0]) : undefined;
    this.hasHadTrouble ||= this.trouble !== undefined;
  }

  health(): HealthPart | undefined {
    const part = { name: this.name, values: { topic: this.topic } };
    if (this.trouble) return { ...part, level: 'warn', ...this.trouble };
    if (!this.hasHadTrouble) return undefined;
    return { ...part, level: 'ok', state: 'ok', message: `the trouble with ${this.topic} is over` };
  }

  private wrongType(found: string): Trouble {
    const { name, type } = this.input;
    const setting = settingFor(this.input, found);
    const fix = setting ? `set ${setting}` : `remap ${name} to a topic of that type`;
    return { state: 'wrong-type', message: `${this.topic} is published as ${found}, but ${type} is expected; ${fix}` };
  }

  private otherClock(): Trouble | undefined {
    if (Math.abs(this.skewS) <= MAX_SKEW_S) return undefined;
    const skew = `${Math.abs(this.skewS).toFixed(1)} s ${this.skewS > 0 ? 'behind' : 'ahead of'}`;
    const fix = this.input.hasReports ? 'synchronise the clocks' : 'synchronise the clocks, or set stamp_on_arrival';
    return {
      state: 'other-clock',
      message: `the stamps on ${this.topic} are ${skew} this node's time, so they are of another clock or much delayed; ${fix}. With a simulator or a bag, check use_sim_time`,
    };
  }
}
