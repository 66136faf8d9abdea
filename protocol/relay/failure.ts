export { type Failure, type FailureCode, FailureError } from '../failures/failure.ts';
