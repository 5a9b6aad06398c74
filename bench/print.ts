export const percent = (share, digits = 1) => `${(100 * share).toFixed(digits)}%`;
export const table = (head, rows) =>
  console.log(`\n${[head, head.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n')}`);
