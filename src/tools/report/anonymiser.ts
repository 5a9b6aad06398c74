import { isIP } from 'node:net';
import { withoutSecrets } from '../../core/without-secrets';
import { BoundedMap } from '../../core/bounded-map';
import type { HealthPart } from '../../core/health-part';
import { parseAddress } from '../../core/link/address';
import type { Trace } from '../../core/messages/trace';
import type { Note } from '../../recording/notes';

type Kind = 'path' | 'host' | 'address' | 'device';

const LEFT_OUT = 'left out';
/** Of each kind. Any more share one alias. */
const MAX_ALIASES = 1000;
const MAX_LOCATIONS = 256;
/** Longer sentences are cut to this as they are read. */
const MAX_TEXT_LENGTH = 500;
const MAX_DEPTH = 16;

/** The settings, and the parts of them, that hold a latitude and a longitude. */
const PLACE_KEYS = ['origin', 'pad_place'];
/** Those that hold a path or an address. */
const LOCATION_KEY = /^(sources?|mavlink|sim_mavlink|deck|listen|record|layout|save_layout|calibration)$|_file$/;
/** Those that hold the user's own names for things, in which a slash or a dot means nothing. */
const NAME_KEY = /^(tags?|sim_tags|vehicles|name|array|array_name|bag_topics|frame_prefix)$|_frame$/;
/** What may stand in place of a location. */
const NO_LOCATION = /^(ros|sitl|recorded|the simulation|the simulator's truth|the caller|\d+|[-./]*)$/;

/** A Bluetooth address, as we, u-blox, Silicon Labs or a tf frame write it. */
const DEVICE = /(?<![\da-f])(?:[\da-f]{2}(?:[:_-][\da-f]{2}){5}|(?<!\d\.)[\da-f]{12})(?![\da-f])/gi;
const IP_LIKE =
  /(?<![\d.])\d{1,3}(?:\.\d{1,3}){3}(?!\d)|(?<![\w:])[\da-f]{0,4}(?::[\da-f]{0,4}){2,7}(?:%\w+)?(?![\w:])/gi;
/** A word, less the marks that end a clause. */
const WORD = /[^\s"()]*[^\s"(),;:.]/g;
/** A path of settings or of a recording, which may have spaces in it. */
const OUR_FILE = /(?<!\S)[~.]*\/[^:;,"]*?\.(?:ya?ml|mcap)\b/g;
const DOTTED_NAME = /[\p{L}\d]\.\p{L}{2}/u;
/** Of our own sentences. */
const HARMLESS = /^(docs\/[\w-]+\.md|overlay-aoa\.conf|Node\.js|\/dev\/serial\/by-id|k?m\/s|\w+\/msg\/\w+)$/;
const ROS_NAME = /^(?!\/dev\/)(\/\w+)+$/;
/** The names that a certificate bears, as Node.js quotes them. */
const CERTIFIED = /(?<=DNS:|CN: )[^\s,)]+/g;
/** Nothing but a latitude or a longitude is given so finely. */
const COORDINATE = /-?\d{1,3}\.\d{5,}/g;

/** A location that has been cut would not be known. */
function wholeClausesOf(text: string): string {
  if (text.length < MAX_TEXT_LENGTH) return text;
  return `${/^.*[,;:] /s.exec(text.slice(0, MAX_TEXT_LENGTH))?.[0] ?? ''}...`;
}

const literally = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');

/**
 * Every text of a recording passes through this on its way into a report. Each path, host and device address becomes
 * an alias such as [device 2], the same one throughout. Those that the recording's settings name are known whatever
 * their form; any other is known by its form.
 */
export class Anonymiser {
  private readonly numbers = new Map<Kind, Map<string, number>>();
  /** What to show for each location that is known. */
  private readonly locations = new BoundedMap<string, string>(MAX_LOCATIONS);
  private anyLocation?: RegExp;
  private readonly sentences = new BoundedMap<string, string>(1024);
  private readonly names = new BoundedMap<string, string>(1024);
  /** Only then is a word with slashes likely to be a topic. */
  private isOnRos = false;
  private hasSettings = false;

  constructor(private readonly showsPlace: boolean) {}

  /** Makes a path or an address known, and gives what is shown for it. */
  location(text: string): string {
    if (NO_LOCATION.test(text)) return text;
    return this.locations.get(text) ?? this.remember(text, this.aliasOfLocation(text));
  }

  /** Of a tag, an array or a frame. */
  name(text: string): string {
    return this.names.obtain(text, () =>
      text
        .replace(DEVICE, (address) => this.alias('device', address.replace(/[:_-]/g, '').toUpperCase()))
        .replace(IP_LIKE, (address) => (isIP(address) ? this.alias('host', address) : address)),
    );
  }

  sentence(text: string): string {
    return this.sentences.obtain(text, () => {
      const { anyLocation, locations } = this;
      const start = wholeClausesOf(text);
      const unknown = anyLocation
        ? start.replace(anyLocation, (_, known: string) => locations.get(known) ?? '')
        : start;
      const clean = this.name(
        unknown
          .replace(OUR_FILE, (path) => this.alias('path', path))
          .replace(CERTIFIED, (host) => this.alias('host', host))
          .replace(WORD, (word) => this.word(word)),
      );
      return this.showsPlace ? clean : clean.replace(COORDINATE, `[${LEFT_OUT}]`);
    });
  }

  settings(settings: object): Record<string, unknown> {
    return this.setting('', withoutSecrets(settings), 0) as Record<string, unknown>;
  }

  trace(trace: Trace): Trace {
    const { report, gate } = trace;
    return {
      ...trace,
      report: report && {
        ...report,
        tag: report.tag && this.name(report.tag),
        array: report.array && this.name(report.array),
        why: report.why && this.sentence(report.why),
        withheld: report.withheld && this.sentence(report.withheld),
      },
      gate: gate && { ...gate, source: this.sentence(gate.source) },
    };
  }

  note(note: Note): Note {
    switch (note.kind) {
      case 'trace':
        return { ...note, trace: this.trace(note.trace) };
      case 'notice':
        return { ...note, message: this.sentence(note.message) };
      case 'health':
        for (const part of this.hasSettings ? [] : note.parts) this.learnFrom(part);
        return { ...note, parts: note.parts.map((part) => ({ ...part, message: this.sentence(part.message) })) };
      case 'settings':
        this.hasSettings = note.all !== undefined;
        this.isOnRos = note.all?.ros === true;
        return { ...note, all: note.all && this.settings(note.all), settings: this.settings(note.settings) };
      default:
        return note;
    }
  }

  /** Before format 4, only the health says which receiver was used, and which file. */
  private learnFrom({ name, level, message }: HealthPart): void {
    const source = name === 'receiver' ? /reports from (.+)/.exec(message)?.[1] : undefined;
    if (source) this.location(source);
    if (name === 'recording' && level === 'ok') this.location(message);
  }

  private setting(key: string, value: unknown, depth: number): unknown {
    if (value === undefined) return undefined;
    if (depth > MAX_DEPTH || (!this.showsPlace && PLACE_KEYS.includes(key))) return LEFT_OUT;
    if (Array.isArray(value)) return value.map((item) => this.setting(key, item, depth + 1));
    if (typeof value === 'object' && value !== null) {
      const entries = Object.entries(value).map(([part, item]) => [
        this.name(part),
        this.setting(NAME_KEY.test(key) ? key : part, item, depth + 1),
      ]);
      return Object.fromEntries(entries);
    }
    if (typeof value !== 'string') return value;
    if (LOCATION_KEY.test(key)) return this.location(value);
    return NAME_KEY.test(key) ? this.name(value) : this.sentence(value);
  }

  /** The kind of link, its port and its baud rate are kept, since they explain faults. */
  private aliasOfLocation(text: string): string {
    const [, scheme, rest] = /^([a-z]+:\/\/)(?:.*@)?(.*)$/is.exec(text) ?? [];
    if (scheme) {
      this.host(rest.replace(/(:\d+)?([/?].*)?$/s, ''));
      return `${scheme}${this.alias('address', text)}`;
    }
    const address = parseAddress(text);
    if (!address) return this.alias('path', text);
    if (address.kind !== 'serial') return `${address.kind}:${this.host(address.host)}:${address.port}`;
    const path = this.remember(address.path, this.alias('path', address.path));
    return address.baud ? `${path},${address.baud}` : path;
  }

  private host(name: string): string {
    return name && this.remember(name, this.alias('host', name));
  }

  /** From now on it is found in sentences, alone or as the folder of a file. */
  private remember(location: string, shown: string): string {
    this.locations.set(location, shown);
    const longestFirst = [...this.locations.keys()].sort((a, b) => b.length - a.length).map(literally);
    const rest = /(?:(?:(?<=\/)|\/)[^\s"(),;:]*)?/.source;
    this.anyLocation = new RegExp(`(?<![\\w/.@-])(${longestFirst.join('|')})${rest}(?![\\w-])`, 'g');
    this.sentences.clear();
    return shown;
  }

  private word(word: string): string {
    // An alias has a space in it, so a word may end with the start of one.
    if (/\[(path|host|address|device)$/.test(word)) return word;
    if (HARMLESS.test(word) || (this.isOnRos && ROS_NAME.test(word))) return word;
    if (/:\/\/|@|^(tcp|udp|udpin|udpout):|^[a-z][\w.-]*:\d{2,5}$/i.test(word)) return this.alias('address', word);
    return /[/\\]./.test(word) || DOTTED_NAME.test(word) ? this.alias('path', word) : word;
  }

  private alias(kind: Kind, text: string): string {
    const numbers = this.numbers.get(kind) ?? new Map<string, number>();
    this.numbers.set(kind, numbers);
    if (!numbers.has(text) && numbers.size < MAX_ALIASES) numbers.set(text, numbers.size + 1);
    return `[${kind} ${numbers.get(text) ?? LEFT_OUT}]`;
  }
}
