import { OPCODES, STATUS } from '../receivers/hci/commands';

const CODED_PHY = 3;
const UNKNOWN_SET = STATUS.unknownHandle;

/** The virtual controller's answers to a host that makes it a beacon. Nothing goes on the virtual air. */
export class VirtualAdvertiser {
  advertising = false;
  private phy?: number;
  private addressed = false;
  private periodic = false;
  private toneSet = false;
  private toneOn = false;

  /** The status, then the values. */
  execute(opcode: number, p: Buffer): number[] {
    if (opcode === OPCODES.setAdvertisingParameters) {
      if (this.advertising) return [STATUS.disallowed, 0];
      this.phy = p[22];
      return [STATUS.success, 0];
    }
    const status = this.statusOf(opcode, p);
    return [status === STATUS.unknownCommand || this.phy !== undefined ? status : UNKNOWN_SET];
  }

  private statusOf(opcode: number, p: Buffer): number {
    const unless = (refused: boolean, status: number): number => (refused ? status : STATUS.success);
    switch (opcode) {
      case OPCODES.setAdvertisingAddress:
        this.addressed = true;
        return STATUS.success;
      case OPCODES.setAdvertisingData:
        return unless(p[3] > 31, STATUS.badParameter);
      case OPCODES.setPeriodicParameters:
        this.periodic = (p[3] | (p[4] << 8)) >= 6;
        return unless(!this.periodic, STATUS.badParameter);
      case OPCODES.setCteParameters:
        if (this.toneOn) return STATUS.disallowed;
        this.toneSet = p[1] >= 2 && p[1] <= 20 && p[3] >= 1 && p[3] <= 16;
        return unless(!this.toneSet, STATUS.unsupportedValue);
      case OPCODES.enableCte:
        if (!this.periodic || !this.toneSet || this.phy === CODED_PHY || this.toneOn === (p[1] === 1))
          return STATUS.disallowed;
        this.toneOn = p[1] === 1;
        return STATUS.success;
      case OPCODES.enablePeriodic:
        return unless(!this.periodic, STATUS.disallowed);
      case OPCODES.enableAdvertising:
        this.advertising = this.addressed && p[0] === 1;
        return unless(!this.addressed, STATUS.badParameter);
      default:
        return STATUS.unknownCommand;
    }
  }
}
