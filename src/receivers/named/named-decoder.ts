import { LineSplitter } from '../text/lines';
import { NamedReader } from './named-reader';

/** For a receiver that is known to give angles or ranges: there is nothing to guess, so no reading is held back. */
export class NamedDecoder extends LineSplitter {
  constructor(...parameters: ConstructorParameters<typeof NamedReader>) {
    const reader = new NamedReader(...parameters);
    super((line) => reader.read(line));
  }
}
