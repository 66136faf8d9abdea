#!/usr/bin/env node
import { holdHeap } from './cli/heap.ts';

const [, , command, ...args] = process.argv;
holdHeap();

// Scripts run `vm` often, and it needs nothing of the gateway's own code.
if (command === 'vm') await (await import('./cli/vm/vm-command.ts')).runVmCommand(args);
else await (await import('./cli/program.ts')).runCommandLine(process.argv);
