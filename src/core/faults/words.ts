import { ENTRIES } from './registry';

const literally = (text: string): string => text.replace(/[^\w ]/g, '\\$&');

/** Each sentence that ends a message, as a pattern that fits any evidence. The one with the most words is tried first. */
const REMEDIES = ENTRIES.filter(({ terse }) => terse)
  .map(({ sentence, remedy }) => ({ words: sentence.split(/\{\w+\}/), remedy }))
  .filter(({ words }) => words.some(Boolean))
  .sort((a, b) => b.words.join('').length - a.words.join('').length)
  .map(({ words, remedy }) => ({ pattern: new RegExp(`(^|: )${words.map(literally).join('.{1,200}')}$`), remedy }));

/** Of a message. That gives the cause, then a semicolon, then the fix; or else it is a sentence of the registry. */
export function causeAndFix(message: string): { cause: string; advice?: string } {
  const at = message.indexOf('; ');
  return at < 0
    ? { cause: message, advice: REMEDIES.find(({ pattern }) => pattern.test(message))?.remedy }
    : { cause: message.slice(0, at), advice: message.slice(at + 2) };
}
