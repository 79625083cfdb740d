import type { HttpRequest } from '../http/message.js';
import type { SeenRequest } from '../support/test-api.js';
import type { Fake } from './fake/fake.js';
import type { Host } from './host.js';
import type { Mount } from './mounts.js';
import type { MockEvent, MockOptions } from './options.js';
import type { Rule } from './overrides/rule.js';
import type { Recorder } from './pacts/recorder.js';
import type { Occasion } from './render.js';
import type { Sandbox, Sandboxes } from './sandbox.js';

/** All that one running mock is made of. */
export interface Stage {
  mounts: Mount[];
  options: MockOptions;
  sandboxes: Sandboxes;
  fake?: Fake;
  recorder?: Recorder;
  host: Host;
  /** The overrides of every sandbox, the newest first. */
  file?: { rules: Rule[]; reload?(): Promise<void> };
  emit(event: MockEvent): void;
  nextRuleId(): number;
}

/** One request to a documented operation, in a sandbox. */
export interface Visit extends Occasion {
  /** Without the mount's prefix. */
  request: HttpRequest;
  prefix: string;
  sandbox: Sandbox;
  accept: string;
  seen(): SeenRequest;
}
