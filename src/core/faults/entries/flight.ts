import { error, warn } from '../entry';

/** What only the flight report finds, since it takes a whole recording to see. */
export const flight = {
  'no-reports': error(
    'the receiver gave no report at all',
    'check that the tag is on and near, and that --tag names it; "bluebearing check" tests the receiver',
  ),
  'tag-lost': warn(
    'the tag {was} lost {when}: {why}',
    "keep the tag in the array's view, with nothing between them, and check its power",
  ),
  turned: warn(
    'the {carrier} was turned {size}° ± {sigma}° {way} from its configured heading. The node allowed for that once the vehicle had moved, but its bearings were wrong until then',
    'add {turn}° to the heading in boresight, or run "bluebearing calibrate" on this recording',
  ),
  'altitude-bias': warn(
    'the altitude read {size} ± {sigma} m too {way}, as when a barometer drifts, or the pad is not level with home',
    'if that is so in every flight, add {bias} to pad_altitude_m; otherwise fit a rangefinder',
  ),
  'wrong-lag': warn(
    "PLND_LAG was {lag} s, and does not match the targets' latency, which can make a landing swing",
    'change PLND_LAG: {how}',
  ),
  jumps: warn(
    '{samples} of {source} jumped further than a vehicle can, and were not used',
    'see when, in the plot of innovations; then check that source, its place and its sigma in the settings',
  ),
  disagreement: warn(
    '{share} of the samples of {source} disagreed with everything else, and were not used',
    'see when, in the plot of innovations; then check that source, its place and its sigma in the settings',
  ),
  'weak-antenna': warn(
    '{antenna} was weak: {loss} dB below the others',
    'check its switch and wiring, and that nothing covers it; or leave it out of --pattern',
  ),
};
