// What the application finds by itself.
import { failure } from './failure.ts';

export const gatewaySilent = failure('gateway-unreachable/no-answer', {
  message: 'The gateway does not answer.',
  nextStep: 'Check that it is running, and your connection.',
});

export const notTheGateway = failure('gateway-unreachable/other-answer', {
  message: 'Something other than the gateway answered, with status {status}.',
  nextStep: 'Check that the gateway is running, and any proxy in front of it.',
});
