// What the inspector's routes give its page. Credentials are masked in all of it.

export interface ExchangeRow {
  id: number;
  time: number;
  duration: number;
  method: string;
  url: string;
  status: number;
  operation?: string;
  errors: number;
  warnings: number;
}

export interface Note {
  severity: 'error' | 'warning';
  message: string;
  spec?: string;
}

/** A line of a message, with the findings that stand at it. */
export interface Line {
  text: string;
  notes?: Note[];
}

export interface ExchangeDetail extends ExchangeRow {
  note?: string;
  request: Line[];
  response: Line[];
  curl: string;
}

/** The part of the drift report that the page shows. */
export interface Overview {
  title: string;
  exchanges: number;
  drifts: {
    operation: string;
    severity: string;
    fault: string;
    status?: number;
    in: string;
    name?: string;
    pointer: string;
    message: string;
    count: number;
    share: number;
    lastSeen: string;
    spec?: { file: string; line?: number };
  }[];
  operations: { operation: string; count: number; statuses: { status: string; count: number }[] }[];
}
