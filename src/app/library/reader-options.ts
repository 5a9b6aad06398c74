import type { ReaderSettings } from '../../core/messages/input-reader';
import type { Settings } from '../config/schema';
import { layoutOf } from '../plan/derive';

/** How ROS messages are to be read, live or from a bag. */
export function readerOptionsOf(settings: Settings): ReaderSettings {
  const { baseFrame, deckFrame, arrayPrefix, installation } = layoutOf(settings);
  // The array takes that frame's name once tf has given its mount.
  const arrays = settings.mount_frame === undefined ? installation.arrays : [{ name: settings.mount_frame }];
  return { baseFrame, deckFrame, arrays, arrayPrefix, padAltitudeM: settings.pad_altitude_m };
}
