/** Leave to send a request. */
export interface Permit {
  /** Whether its key named no record, so that what is there afterwards is the run's own. Nothing if that is unknown. */
  isVacant?: boolean;
  isSingleton?: boolean;
  /** Puts back what the request changed. */
  restore?(): Promise<void>;
}

/** The reasons for which the guard withholds a request. Each reads after "withheld, because". */
export const WITHHELD = {
  notOwn: 'it would change a record that this run did not create',
  many: 'it could change or delete records that this run did not create',
  destructive: 'it sounds as if it revokes, resets, purges, locks out or shuts down',
  lasting: 'what it changes could not be put back',
  keyTaken: 'its key may be that of a record that this run did not create',
  pinned: 'it would change a pinned record',
} as const;

export type Withheld = (typeof WITHHELD)[keyof typeof WITHHELD];
export type Ruling = Permit | Withheld;

export const isWithheld = (ruling: unknown): ruling is Withheld => typeof ruling === 'string';
