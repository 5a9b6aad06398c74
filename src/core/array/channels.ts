import type { Phy } from './frame';

const SPEED_OF_LIGHT = 299_792_458;

export const CHANNEL_COUNT = 40;
/** For a report that names no channel. It costs at most 1.6% in wavelength. */
export const MID_BAND_MHZ = 2440;

/** The tone's nominal offset from the channel's centre. */
export const TONE_HZ: Record<Phy, number> = { '1M': 250e3, '2M': 500e3 };

export function channelFrequencyMhz(channel: number): number {
  if (channel >= 37) return [2402, 2426, 2480][channel - 37];
  return (channel <= 10 ? 2404 : 2406) + 2 * channel;
}

export function channelAt(frequencyMhz: number): number | undefined {
  for (let channel = 0; channel < CHANNEL_COUNT; channel++) {
    if (channelFrequencyMhz(channel) === frequencyMhz) return channel;
  }
  return undefined;
}

/** 2π/λ, in radians a metre. */
export const wavenumber = (frequencyMhz: number): number => (2 * Math.PI * frequencyMhz * 1e6) / SPEED_OF_LIGHT;
