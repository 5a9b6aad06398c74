import { fault } from '../core/faults/fault';
import { partOf, type HealthPart } from '../core/health-part';
import type { Notify } from '../core/notice';
import { RosNode } from './node';

export const TRIGGER = 'std_srvs/srv/Trigger';

/** Whether the vehicle is given anything to steer by. Nav2's docking server makes the same call to start and to stop. */
export class GuidanceSwitch {
  readonly name = 'guidance';

  constructor(
    public on: boolean,
    notify: Notify,
    ros?: RosNode,
  ) {
    const set = (wanted: boolean): object => {
      this.on = wanted;
      const message = `guidance is ${wanted ? 'on' : 'off'}`;
      notify('guidance', message);
      return { success: true, message };
    };
    if (!RosNode.knows(TRIGGER)) return;
    ros?.serve(TRIGGER, '~/toggle_guidance', () => set(!this.on));
    ros?.serve('std_srvs/srv/SetBool', '~/set_guidance', ({ data }: { data: boolean }) => set(data));
  }

  health(): HealthPart | undefined {
    return this.on ? undefined : partOf(this.name, [fault('guidance/off')]);
  }
}
