import { once } from 'node:events';
import { createServer } from 'node:net';

const FIRST_DOMAIN = 20;
const LAST_DOMAIN = 99;

/**
 * Takes a ROS domain that no other test holds, in this process or any other.
 * The lock is an abstract Unix socket. Like DDS on loopback it belongs to the network namespace, and the kernel frees
 * it if its process dies.
 */
export async function claimDomain() {
  for (let id = FIRST_DOMAIN; id <= LAST_DOMAIN; id++) {
    const lock = createServer().unref();
    try {
      await once(lock.listen(`\0bluebearing-test-ros-domain-${id}`), 'listening');
      return { id, release: () => once(lock.close(), 'close') };
    } catch (error) {
      if (error.code !== 'EADDRINUSE') throw error;
    }
  }
  throw new Error(`other tests hold every ROS domain from ${FIRST_DOMAIN} to ${LAST_DOMAIN}`);
}
