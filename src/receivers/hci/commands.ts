import type { Phy, SwitchedSampling } from '../../core/array/frame';

export const OPCODES = {
  setEventMask: 0x0c01,
  reset: 0x0c03,
  setLeEventMask: 0x2001,
  readFeatures: 0x2003,
  setAdvertisingAddress: 0x2035,
  setAdvertisingParameters: 0x2036,
  setAdvertisingData: 0x2037,
  enableAdvertising: 0x2039,
  setPeriodicParameters: 0x203e,
  enablePeriodic: 0x2040,
  setScanParameters: 0x2041,
  enableScan: 0x2042,
  createSync: 0x2044,
  cancelSync: 0x2045,
  terminateSync: 0x2046,
  setCteParameters: 0x2051,
  enableCte: 0x2052,
  enableSampling: 0x2053,
  setConnectionSampling: 0x2054,
  readAntennas: 0x2058,
  readStaticAddresses: 0xfc09,
} as const;

export const STATUS = {
  success: 0x00,
  unknownCommand: 0x01,
  noFreeSync: 0x07,
  alreadySynced: 0x0b,
  disallowed: 0x0c,
  unsupportedValue: 0x11,
  badParameter: 0x12,
  unknownHandle: 0x42,
  cancelled: 0x44,
} as const;

/** Bit numbers in the controller's LE features. */
export const FEATURES = {
  'extended advertising': 12,
  'periodic advertising': 13,
  'connectionless CTE transmission': 19,
  'connectionless CTE reception': 20,
  'antenna switching for angle of arrival': 22,
} as const;

/** Zephyr's option for each feature. */
export const KCONFIG = {
  'extended advertising': 'CONFIG_BT_EXT_ADV',
  'periodic advertising': 'CONFIG_BT_PER_ADV_SYNC for a receiver; CONFIG_BT_PER_ADV for a tag',
  'connectionless CTE transmission': 'CONFIG_BT_CTLR_DF, with CONFIG_BT_CTLR_ADV_SYNC_PDU_BACK2BACK',
  'connectionless CTE reception': 'CONFIG_BT_CTLR_DF, with CONFIG_BT_PER_ADV_SYNC',
  'antenna switching for angle of arrival': "CONFIG_BT_CTLR_DF, with the antenna's devicetree overlay",
} satisfies Record<keyof typeof FEATURES, string>;

/** Who a periodic advertising train belongs to. */
export interface Advertiser {
  readonly sid: number;
  readonly addressType: number;
  /** As people write it: C0:11:22:33:44:55. */
  readonly address: string;
}

export const INTERVAL_UNIT_S = 1.25e-3;

export const u16 = (value: number): number[] => [value & 0xff, (value >> 8) & 0xff];
export const addressBytes = (address: string): number[] => [
  ...Buffer.from(address.replaceAll(':', ''), 'hex').reverse(),
];

export function bitMask(...bits: number[]): number[] {
  const bytes = Array<number>(8).fill(0);
  for (const bit of bits) bytes[bit >> 3] |= 1 << (bit & 7);
  return bytes;
}

function command(name: keyof typeof OPCODES, ...fields: (number | readonly number[])[]): Buffer {
  const parameters = fields.flat();
  return Buffer.from([0x01, ...u16(OPCODES[name]), parameters.length, ...parameters]);
}

/** Whole H4 packets, laid out as in the Bluetooth Core Specification, volume 4, part E, section 7. */
export const commands = {
  reset: (): Buffer => command('reset'),
  /** Hardware errors and LE events. */
  setEventMask: (): Buffer => command('setEventMask', bitMask(15, 61)),
  /** Extended advertising reports, sync established, sync lost and IQ reports. */
  setLeEventMask: (): Buffer => command('setLeEventMask', bitMask(12, 13, 15, 20)),
  readFeatures: (): Buffer => command('readFeatures'),
  readAntennas: (): Buffer => command('readAntennas'),
  /** Zephyr's own: the address that the chip was given at the factory. */
  readStaticAddresses: (): Buffer => command('readStaticAddresses'),
  /** Passive and continuous, on the 1M PHY. Zephyr reserves a whole window, so a long one takes synced tags' events. */
  setScanParameters: (): Buffer => command('setScanParameters', 0, 0, 1, 0, u16(0x10), u16(0x10)),
  enableScan: (on: boolean): Buffer => command('enableScan', Number(on), 0, u16(0), u16(0)),
  /** With no filter on the kind of CTE: Zephyr's has stalled scanning, and each report states its kind. */
  createSync: ({ sid, addressType, address }: Advertiser, timeoutS: number): Buffer =>
    command(
      'createSync',
      0,
      sid,
      addressType & 1,
      addressBytes(address),
      u16(0),
      u16(Math.min(0x4000, Math.round(timeoutS * 100))),
      0,
    ),
  cancelSync: (): Buffer => command('cancelSync'),
  terminateSync: (handle: number): Buffer => command('terminateSync', u16(handle)),
  enableSampling: (handle: number, { slotUs, pattern }: SwitchedSampling, maxTones: number): Buffer =>
    command('enableSampling', u16(handle), 1, slotUs, maxTones, pattern.length, pattern),

  /** Non-connectable, every 100 to 150 ms, from a random address. The secondary PHY is the tone's. */
  setAdvertisingParameters: (phy: Phy): Buffer =>
    command(
      'setAdvertisingParameters',
      0,
      u16(0),
      [160, 0, 0],
      [240, 0, 0],
      7,
      1,
      0,
      [0, 0, 0, 0, 0, 0],
      0,
      127,
      1,
      0,
      phy === '2M' ? 2 : 1,
      0,
      0,
    ),
  setAdvertisingAddress: (address: string): Buffer => command('setAdvertisingAddress', 0, addressBytes(address)),
  setAdvertisingName: (name: Buffer): Buffer =>
    command('setAdvertisingData', 0, 3, 1, name.length + 2, name.length + 1, 0x09, [...name]),
  setPeriodicParameters: (intervalS: number): Buffer => {
    const interval = u16(Math.round(intervalS / INTERVAL_UNIT_S));
    return command('setPeriodicParameters', 0, interval, interval, u16(0));
  },
  /** One angle-of-arrival tone an event. A pattern must be given, and is ignored. */
  setCteParameters: (lengthUs: number): Buffer => command('setCteParameters', 0, lengthUs / 8, 0, 1, 2, [0, 0]),
  enableCte: (): Buffer => command('enableCte', 0, 1),
  enablePeriodic: (): Buffer => command('enablePeriodic', 1, 0),
  enableAdvertising: (): Buffer => command('enableAdvertising', 1, 1, 0, u16(0), 0),
};
