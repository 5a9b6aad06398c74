import { fittedWords, tableOf } from '../score/table';
import type { Content } from './content';
import { htmlOf } from './html';
import { plotsOf } from './plots';
import { problemsOf } from './problems';
import { storyOf } from './story';
import { sentence, type Subject } from './subject';
import { duration } from './times';

const MAX_SETTINGS = 200;
const MAX_VALUE_LENGTH = 1000;
const THINNED = 'The recording is long, so the plots are thinned. For all of a part of it, give --from and --to.';

function settingRows(settings: object): Content['settings'] {
  return Object.entries(settings)
    .filter(([, value]) => value !== undefined)
    .slice(0, MAX_SETTINGS)
    .map(([key, value]) => {
      const text = typeof value === 'string' ? value : JSON.stringify(value);
      return [key.slice(0, MAX_VALUE_LENGTH), text.slice(0, MAX_VALUE_LENGTH)];
    });
}

/** The whole report. `settings` are shown if the recording has none of its own. */
export function pageOf(subject: Subject, settings: object): string {
  const { log, times } = subject;
  return htmlOf({
    title: times.day ? `${times.of(log.from)} on ${times.day}` : `${duration(log.to - log.from)}, undated`,
    story: [...storyOf(subject), ...(log.tables.isThinned || log.lanes.isThinned ? [THINNED] : [])],
    problems: problemsOf(subject),
    score: subject.fitted && { table: tableOf(log.score), fitted: sentence(fittedWords(subject.fitted)) },
    events: log.notices.map(({ time, message }) => [times.of(time), message]),
    settings: settingRows(log.settings?.all ?? settings),
    plots: plotsOf(subject),
  });
}
