import { htmlOf } from './html';
import type { Content } from './content';
import { plotsOf } from './plots';
import { problemsOf } from './problems';
import { storyOf } from './story';
import type { Subject } from './subject';

const MAX_SETTINGS = 200;
const MAX_VALUE_LENGTH = 1000;
/** The settings, and the parts of a calibration, that hold a latitude and a longitude. */
const PLACES = ['origin', 'pad_place'];
const THINNED = 'The recording is long, so the plots are thinned. For all of a part of it, give --from and --to.';

function settingRows(settings: object, showsPlace: boolean): Content['settings'] {
  const shown = (key: string, value: unknown): unknown => (!showsPlace && PLACES.includes(key) ? 'left out' : value);
  return Object.entries(settings)
    .filter(([, value]) => value !== undefined)
    .slice(0, MAX_SETTINGS)
    .map(([key, given]) => {
      const value = shown(key, given);
      const text = typeof value === 'string' ? value : JSON.stringify(value, shown);
      return [key.slice(0, MAX_VALUE_LENGTH), text.slice(0, MAX_VALUE_LENGTH)];
    });
}

/** The whole report. `settings` are shown if the recording has none of its own. */
export function pageOf(title: string, subject: Subject, settings: object): string {
  const { log, times, showsPlace } = subject;
  return htmlOf({
    title,
    story: [...storyOf(subject), ...(log.tables.isThinned || log.lanes.isThinned ? [THINNED] : [])],
    problems: problemsOf(subject),
    events: log.notices.map(({ time, message }) => [times.of(time), message]),
    settings: settingRows(log.settings?.all ?? settings, showsPlace),
    plots: plotsOf(subject),
  });
}
