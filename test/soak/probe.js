// Loaded into the gateway's process and its threads. Answers each connection to SOAK_PROBE with a census.
import { EventEmitter, on } from 'node:events';
import { Session } from 'node:inspector/promises';
import { createServer, Socket } from 'node:net';
import { BroadcastChannel, isMainThread, Worker } from 'node:worker_threads';
import { Lifetime } from '../../dist/gateway/lifetime.js';

const MEGABYTE = 1024 * 1024;
const threads = new BroadcastChannel('soak');
threads.unref();

function liveMemory() {
  // The second collection frees the buffers of what the first one found dead.
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return { heap: heapUsed / MEGABYTE, buffers: arrayBuffers / MEGABYTE };
}

/** Has the debugger find every reachable instance of a class, and gives them to `count`. */
async function countAll(type, count = (all) => all.length) {
  const session = new Session();
  session.connect();
  // The prototypes of its subclasses are found too.
  const isInstance = (each) => !Object.hasOwn(each, 'constructor');
  globalThis.soakQuery = { prototype: type.prototype, count: (all) => count(all.filter(isInstance)) };
  const { result } = await session.post('Runtime.evaluate', { expression: 'soakQuery.prototype' });
  const { objects } = await session.post('Runtime.queryObjects', { prototypeObjectId: result.objectId });
  const answer = await session.post('Runtime.callFunctionOn', {
    objectId: objects.objectId,
    functionDeclaration: 'function () { return soakQuery.count(this); }',
  });
  session.disconnect();
  if (answer.exceptionDetails) throw new Error(answer.result.description);
  return answer.result.value;
}

const sum = (numbers) => numbers.reduce((total, each) => total + each, 0);
const listenersOf = (emitter) => sum(emitter.eventNames().map((name) => emitter.listenerCount(name)));

async function census() {
  const memories = [liveMemory()];
  const workers = await countAll(Worker, (all) => all.filter((worker) => worker.threadId > 0).length);
  const answers = on(threads, 'message');
  threads.postMessage('measure');
  while (memories.length <= workers) memories.push((await answers.next()).value[0].data);
  await answers.return();

  const timer = setTimeout(() => {});
  clearTimeout(timer);
  return {
    heap: sum(memories.map(({ heap }) => heap)),
    buffers: sum(memories.map(({ buffers }) => buffers)),
    resident: process.memoryUsage.rss() / MEGABYTE,
    sockets: await countAll(Socket, (all) => all.filter((each) => each._handle).length),
    timers: await countAll(timer.constructor, (all) => all.filter((each) => !each._destroyed).length),
    listeners: await countAll(EventEmitter, (all) => sum(all.map(listenersOf))),
    lifetimes: await countAll(Lifetime),
    functions: await countAll(Function),
  };
}

if (isMainThread) {
  createServer(async (socket) => socket.end(JSON.stringify(await census())))
    .listen(process.env.SOAK_PROBE)
    .unref();
} else {
  threads.onmessage = ({ data }) => data === 'measure' && threads.postMessage(liveMemory());
}
