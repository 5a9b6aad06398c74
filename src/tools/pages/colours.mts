/** As the theme has it now. */
export const themed = (name: 'ink' | 'faint' | 'grid' | 'ok' | 'warn' | 'error'): string =>
  getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

/** They can be told apart with any common kind of colour blindness, on either theme. */
const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#888888'];
export const colourOf = (index: number): string => COLOURS[index % COLOURS.length];
