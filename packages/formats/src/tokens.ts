/** The matches of a global pattern, with their lines. Those that start with `#` are comments, and are left out. */
export function* tokensOf(text: string, pattern: RegExp): Generator<{ token: string; line: number }> {
  let line = 1;
  let lineEnd = text.indexOf("\n");
  for (const { 0: token, index } of text.matchAll(pattern)) {
    for (; lineEnd >= 0 && lineEnd < index; lineEnd = text.indexOf("\n", lineEnd + 1)) line++;
    if (!token.startsWith("#")) yield { token, line };
  }
}
