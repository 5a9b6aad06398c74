/** From the scheme to the last @. A password may have any character in it, a space too. */
const USER_INFO = /(?<=[a-z]:\/\/)(?:[^\s/@]*|[^/@]*:(?:(?!:\/\/).)*)@(?:[^\s/@]*@)*/gi;
const QUERY = /(?<=[a-z]:\/\/[^\s?]{0,256})\?\S+/gi;

/** A sentence from elsewhere, less the users' names, passwords and queries of the addresses that it quotes. */
export function withoutCredentials(sentence: string): string {
  return sentence.includes('://') ? sentence.replace(USER_INFO, '***@').replace(QUERY, '?***') : sentence;
}
