import type uPlot from 'uplot';

interface Shown {
  readonly from: number;
  readonly to: number;
  show(from: number, to: number): void;
}

/** Two fingers hold on to the times that they came down on. One still scrolls the page. */
export function zoomByPinch({ over }: uPlot, axis: Shown): void {
  const sharesOf = ({ touches }: TouchEvent): number[] => {
    const { left, width } = over.getBoundingClientRect();
    return [...touches].map(({ clientX }) => (clientX - left) / width);
  };
  let held: number[] = [];
  over.style.touchAction = 'pan-y';
  over.addEventListener('touchstart', (event) => {
    held = sharesOf(event).map((share) => axis.from + share * (axis.to - axis.from));
  });
  over.addEventListener('touchmove', (event) => {
    const shares = sharesOf(event);
    const spanS = (held[1] - held[0]) / (shares[1] - shares[0]);
    if (!(spanS > 0 && Number.isFinite(spanS))) return;
    event.preventDefault();
    const from = held[0] - shares[0] * spanS;
    axis.show(from, from + spanS);
  });
}
