import { startNode } from '../../src/app/library/start-node';
import { later, until } from './process';

/** A node in this process. `becomes` waits until just these parts are not at the level ok. */
export async function watchedNode(settings) {
  const node = await startNode(settings);
  later(() => node.stop());
  const watched = { troubles: undefined, notices: [] };
  node.notices.subscribe(({ name }) => watched.notices.push(name));
  node.health.subscribe((parts) => {
    watched.troubles = parts.filter(({ level }) => level !== 'ok').map(({ name, state }) => `${name} ${state}`);
  });
  watched.becomes = async (wanted) => {
    const fits = () => watched.troubles?.join() === wanted.join();
    await until(fits, 15).catch(() => undefined);
    expect(watched.troubles).toEqual(wanted);
  };
  return watched;
}
