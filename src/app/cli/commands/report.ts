import type { Request } from '../../config/settings';
import { newOutputFile } from '../output-file';
import { notify, say } from '../terminal';
import { flightReport, type ReportOptions } from './report-flight';

export interface ReportFlags extends ReportOptions {
  readonly output: string;
}

export async function report(request: Request, path: string, flags: ReportFlags): Promise<void> {
  const write = newOutputFile(flags.output);
  await write(await flightReport(path, request, flags, notify));
  say(`wrote ${flags.output}`);
}
