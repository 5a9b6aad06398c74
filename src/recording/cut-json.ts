/** A string, closed or not; or a mark that gives JSON its structure. */
const TOKEN = /"(?:[^"\\]|\\.)*(")?|[{}[\],:]/g;

/**
 * JSON that has lost so many characters from its end, made whole. A string that was cut goes to `complete`. Any other
 * member that was cut is left out, since a part of a number or of a list would be a wrong value.
 */
export function closeJson(text: string, lost: number, complete: (start: string) => string): string {
  let closers = '';
  let upToLastMember = '';
  let previous = '';
  for (const { 0: token, 1: quote, index } of text.matchAll(TOKEN)) {
    if (token.startsWith('"') && !quote) {
      if (previous !== ':' || closers.includes(']') || token.includes('\\')) return upToLastMember;
      const start = token.slice(1);
      return text.slice(0, index) + JSON.stringify(lost === closers.length + 1 ? start : complete(start)) + closers;
    }
    if (token === '{' || token === '[') closers = (token === '{' ? '}' : ']') + closers;
    if (token === '}' || token === ']') closers = closers.slice(1);
    const endsMember = ['{', '}', ']', ','].includes(token) || (token.startsWith('"') && previous === ':');
    if (endsMember && !closers.includes(']'))
      upToLastMember = text.slice(0, token === ',' ? index : index + token.length) + closers;
    previous = token;
  }
  return lost === closers.length ? text + closers : upToLastMember;
}
