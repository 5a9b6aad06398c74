// The ways in which people print IQ reports. Each takes reports with 1 µs slots, and names what it carries beside samples.
import { megahertzOf } from './iq-reports';

export const ADDRESS = 'C0:11:22:33:44:55';
const BARE = 'c01122334455';
const each =
  (print, between = '') =>
  (reports) =>
    reports.map(print).join(between);
const lines = (iq, print) => iq.map(([i, q], n) => `${print(i, q, n)}\n`).join('');
const inRows = (items, width, print) =>
  Array.from(
    { length: Math.ceil(items.length / width) },
    (_, n) => `${print(items.slice(n * width, (n + 1) * width), n * width)}\n`,
  ).join('');
const under = (heading, print) => (reports) => `${heading}\n${each(print)(reports)}`;
const json = (make) => each((report, n) => `${JSON.stringify(make(report, n))}\n`);
const comma = (number) => number.toFixed(2).replace('.', ',');
const numbered = (name) => Array.from({ length: 82 }, (_, n) => name(n)).join();
export const document = (reports) => ({
  Header: {
    Timestart: '2026.01.02_10:11:12',
    Addr: `${ADDRESS} (random)`,
    PHY: 'LE 1M',
    Pattern: '205614C9ED8A',
    Samples: 82,
    Slot: '1us',
  },
  Records: reports.map(({ time, rssi, channel, iq }) => ({
    Timediff: `+0:00:0${time.toFixed(6)}`,
    RSSI: 10 * rssi,
    Channel: channel,
    IQ: iq,
  })),
});

export const SHAPES = {
  'text: a header of names and values': [
    'channel rssi address time',
    each(
      (r) =>
        `rx ch=${r.channel} rssi=${r.rssi} mac=${BARE} t=${1000 * r.time} ms\n${lines(r.iq, (i, q) => `${i} ${q}`)}`,
    ),
  ],
  'text: a header in prose, on three lines': [
    'channel rssi address',
    each(
      (r) =>
        `Packet from ${ADDRESS}\nReceived on ${megahertzOf(r.channel)} MHz at ${r.rssi} dBm\n82 samples, 1 us slots\n${lines(r.iq, (i, q) => `(${i}, ${q})`)}`,
    ),
  ],
  "text: Zephyr's header with a channel, and a count line": [
    'channel rssi',
    each(
      (r) =>
        `CTE[0]: samples type: 8 bits int, samples count 82, channel ID ${r.channel}, cte type AOA, slot durations: 1 [us], packet status CRC OK, RSSI ${10 * r.rssi}\n#pairs: 82\n${lines(r.iq, (i, q, n) => `[${n}]: I:${i} Q:${q},`)}`,
    ),
  ],
  'text: a rule between reports': ['', each((r) => lines(r.iq, (i, q) => `${i};${q}`), '--------\n')],
  'text: a blank line between reports': ['', each((r) => lines(r.iq, (i, q) => `${i}\t${q}`), '\n')],
  'text: nothing between reports': ['', each((r) => lines(r.iq, (i, q) => `${i},${q}`))],
  'text: numbered from 1, Q first': [
    '',
    each((r) => lines(r.iq, (i, q, n) => `sample ${n + 1}: Q=${q}, I=${i}, mag=${Math.hypot(i, q).toFixed(1)}`)),
  ],
  'text: a bare column of numbers': ['', each((r) => lines(r.iq, (i, q, n) => `${n} ${i} ${q}`))],
  'text: numbered labels': ['', each((r) => `New CTE\n${lines(r.iq, (i, q, n) => `I[${n}] = ${i}  Q[${n}] = ${q}`)}`)],
  'text: labels with the number in them': [
    '',
    each((r) => `New CTE\n${lines(r.iq, (i, q, n) => `I${n}=${i} Q${n}=${q}`)}`),
  ],
  'text: four numbered samples a line': [
    'rssi',
    each(
      (r) =>
        `report: RSSI ${r.rssi}\n${inRows(r.iq, 4, (row, from) => row.map(([i, q], n) => `${from + n}: ${i},${q}`).join('  '))}`,
    ),
  ],
  'text: five pairs a line, between semicolons': [
    'channel',
    each((r) => `chan ${r.channel}\n${inRows(r.iq, 5, (row) => row.join(';'))}`),
  ],
  'text: sixteen samples a line': [
    '',
    each((r, n) => `== dump ${n} ==\n${inRows(r.iq, 16, (row) => row.flat().join(' '))}`),
  ],
  'text: Is on one line, and Qs on the next': [
    'channel',
    each(
      (r) => `channel: ${r.channel}\nI: ${r.iq.map(([i]) => i).join(' ')}\nQ: ${r.iq.map(([, q]) => q).join(' ')}\n`,
    ),
  ],
  'text: a report a line': ['', each((r) => `${r.iq.flat()}\n`)],
  'text: a report a line, as Python prints pairs': [
    '',
    each((r) => `[${r.iq.map((pair) => `(${pair.join(', ')})`).join(', ')}]\n`),
  ],
  'text: a report a line, after other numbers': ['', each((r, n) => `${n},${r.channel},${r.rssi},${r.iq.flat()}\n`)],
  'text: a report a line, between names and values': [
    'channel rssi address',
    each((r) => `${ADDRESS} ch:${r.channel} samples: ${r.iq.flat().join(', ')} rssi:${r.rssi}\n`),
  ],
  'text: decimal commas': ['', each((r) => `Report\n${lines(r.iq, (i, q) => `${comma(i)};${comma(q)}`)}`)],
  'JSON: flat, one level down': [
    'channel rssi address',
    json((r) => ({
      rssi: r.rssi,
      aoa: { frequency: megahertzOf(r.channel), iq: r.iq.flat() },
      locator: { mac: '001122334455' },
      mac: BARE,
    })),
  ],
  'JSON: an array of our own frames': ['channel rssi time', (reports) => JSON.stringify(reports, null, 2)],
  'JSON: one indented document': ['channel rssi address time', (reports) => JSON.stringify(document(reports), null, 1)],
  'JSON: one document on one line': ['channel rssi address time', (reports) => JSON.stringify(document(reports))],
  'JSON: after an MQTT topic': [
    'channel rssi address',
    each(
      (r, n) =>
        `silabs/aoa/iq_report/ble-pd-0C4314F46D00/ble-pd-${BARE.toUpperCase()} {\n\t"channel":\t${r.channel},\n\t"rssi":\t${r.rssi},\n\t"sequence":\t${n},\n\t"samples":\t[${r.iq.flat().join(', ')}]\n}\n`,
    ),
  ],
  'JSON: an object a sample, with numbers as text': [
    'channel time',
    json((r) => ({
      ch: `${r.channel}`,
      timestamp_us: 1e6 * r.time,
      data: r.iq.map(([i, q]) => ({ q: `${q}`, i: `${i}` })),
    })),
  ],
  'JSON: a list of Is and a list of Qs': [
    'rssi',
    json((r) => ({ RSSI: r.rssi, q_samples: r.iq.map(([, q]) => q), i_samples: r.iq.map(([i]) => i) })),
  ],
  'JSON: reports kept by name': [
    'channel',
    (reports) =>
      JSON.stringify(
        Object.fromEntries(reports.map((r, n) => [`r${n}`, { channelIndex: r.channel, iqSamples: r.iq }])),
      ),
  ],
  'JSON: base 64': [
    'channel address',
    json((r) => ({ id: BARE, ch: r.channel, iq_b64: Buffer.from(r.iq.flat()).toString('base64') })),
  ],
  "JSON: as Python's print has it": [
    'channel',
    each(
      (r) =>
        `{'channel': ${r.channel}, 'ok': True, 'iq': [${r.iq.map((pair) => `(${pair.join(', ')})`).join(', ')}]}\n`,
    ),
  ],
  'CSV: a sample a row': [
    'channel rssi',
    under('pkt,sample_idx,rssi,ant_array,channel,i,q', (r, k) =>
      lines(r.iq, (i, q, n) => [k, n, r.rssi, 1, r.channel, i, q]),
    ),
  ],
  'CSV: a sample a row, with no sample number': [
    'address',
    under('Q\tI\tPacket No\tMAC address', (r, k) => lines(r.iq, (i, q) => [q, i, k, ADDRESS].join('\t'))),
  ],
  'CSV: saved by a German spreadsheet': [
    'channel time',
    under('sep=;\r\nMessung 3;;;;\r\n;;;;\r\nTime (s);Index;Channel;"I";"Q"\r', (r) =>
      lines(r.iq, (i, q, n) => `${comma(r.time)};${n};"${r.channel}";${comma(i)};"${comma(q)}"\r`),
    ),
  ],
  'CSV: a report a row, with a column a value': [
    'channel rssi time',
    under(
      `time,channel,${numbered((n) => `i${n},q${n}`)},rssi`,
      (r) => `${r.time.toFixed(3)},${r.channel},${r.iq.flat()},${r.rssi}\n`,
    ),
  ],
  'CSV: a report a row, all Is and then all Qs': [
    'time',
    under(
      `time,${numbered((n) => `I_${n}`)},${numbered((n) => `Q_${n}`)}`.replaceAll(',', '\t'),
      (r) => `${[r.time.toFixed(3), ...r.iq.map(([i]) => i), ...r.iq.map(([, q]) => q)].join('\t')}\n`,
    ),
  ],
  "CSV: columns sorted by name, with an accountant's negatives": [
    'rssi',
    (reports) => {
      const rows = reports.map((r) =>
        Object.fromEntries([
          ['rssi', r.rssi],
          ...r.iq.flatMap(([i, q], n) => [
            [`i${n}`, i],
            [`q${n}`, q],
          ]),
        ]),
      );
      const names = Object.keys(rows[0]).sort();
      return under(names, (row) => `${names.map((name) => (row[name] < 0 ? `(${-row[name]})` : row[name]))}\n`)(rows);
    },
  ],
  'CSV: a report a row, with a list in one cell': [
    'channel rssi',
    under('channel,iq,rssi', (r) => `${r.channel},"${JSON.stringify(r.iq)}",${r.rssi}\n`),
  ],
  'CSV: a report a row, with one name for all samples': [
    'channel rssi address',
    under('tag,rssi,channel,samples', (r) => `${ADDRESS},${r.rssi},${r.channel},${r.iq.flat()}\n`),
  ],
};
