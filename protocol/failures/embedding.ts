// What the scripts for other sites find by themselves.
import { failure } from './failure.ts';

export const badFrameAddress = failure('not-allowed/frame-address', {
  message: '{reason}',
  nextStep: "Correct the frame's address.",
});

export const workerForbidden = failure('not-allowed/worker', {
  message: 'This page does not let the console start its picture decoder.',
  nextStep: 'Add "worker-src blob:" to its content security policy, or use the iframe.',
});

export const rdpWebUnreachable = failure('gateway-unreachable/rdpweb', {
  message: 'The gateway at {gateway} cannot be reached.',
  nextStep: 'Check your network, and that vrdp-web is still running.',
});

export const rdpWebSignedOut = failure('not-allowed/rdpweb', {
  message: 'You are not signed in at {gateway}, or it is on another site than this page.',
  nextStep: 'Sign in there, and connect again.',
});

export const rdpWebBroken = failure('internal-error/rdpweb', {
  message: '{reason}',
  nextStep: 'Connect again.',
});
