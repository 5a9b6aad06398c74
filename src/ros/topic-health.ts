import { steadyClock } from '../core/clock';
import { fault, type Fault } from '../core/faults/fault';
import { Faults, UNTIL_CLEARED } from '../core/faults/raised';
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

/** The setting that would make an input take this type, as a person writes it. */
export function settingFor({ typeSetting }: InputTopic, type: string): string | undefined {
  const choice = typeSetting?.choices.find((each) => TYPES[each] === type);
  return typeSetting && choice && `${typeSetting.key}: ${choice}`;
}

/** Says why an input topic that someone publishes is of no use. DDS itself says nothing. */
export class TopicHealth implements Output {
  readonly name: string;
  /** Set by the topic's reader, while it drops what arrives. */
  refusal?: Fault;
  /** Arrival less stamp: the smallest since the last report, so that a backlog is not taken for another clock. */
  private leastSkewS?: number;
  /** The same, one report earlier. After a stall, as at the start, all that one report has heard can be backlog. */
  private earlierSkewS = 0;
  private skewS = 0;
  private readonly faults = new Faults(steadyClock, UNTIL_CLEARED);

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
    if (this.leastSkewS !== undefined) {
      this.skewS = Math.abs(this.leastSkewS) < Math.abs(this.earlierSkewS) ? this.leastSkewS : this.earlierSkewS;
      this.earlierSkewS = this.leastSkewS;
      this.leastSkewS = undefined;
    }
    if (types.includes(this.input.type)) this.faults.holdOnly(this.refusal ?? this.otherClock());
    else this.faults.holdOnly(types.length > 0 ? this.wrongType(types[0]) : undefined);
  }

  health(): HealthPart | undefined {
    return this.faults.health(this.name, `the trouble with ${this.topic} is over`, { topic: this.topic });
  }

  private wrongType(found: string): Fault {
    const { topic, input } = this;
    const setting = settingFor(input, found);
    const seen = { topic, found, type: input.type };
    return setting
      ? fault('topic/other-type', { ...seen, setting })
      : fault('topic/wrong-type', { ...seen, input: input.name });
  }

  private otherClock(): Fault | undefined {
    if (Math.abs(this.skewS) <= MAX_SKEW_S) return undefined;
    const skew = `${Math.abs(this.skewS).toFixed(1)} s ${this.skewS > 0 ? 'behind' : 'ahead of'}`;
    return fault(this.input.hasReports ? 'topic/reports-clock' : 'topic/other-clock', { topic: this.topic, skew });
  }
}
