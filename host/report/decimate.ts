/** Time series that take bounded memory however long they are fed. */

export interface Row {
  readonly timeS: number;
  /** One value for each channel; NaN where it has none. */
  readonly values: Float32Array;
}

/** Sums up a run of rows, as they come, in two. */
export interface Digest {
  add(row: Row): void;
  rows(): Row[];
}

/** Keeps each channel's least and greatest value, in the order in which they came: for plots. */
export class Extremes implements Digest {
  private readonly least: Float32Array;
  private readonly most: Float32Array;
  private readonly rose: Uint8Array;
  private lastS: number;

  constructor(private readonly first: Row) {
    this.least = first.values.slice();
    this.most = first.values.slice();
    this.rose = new Uint8Array(first.values.length);
    this.lastS = first.timeS;
  }

  add({ timeS, values }: Row): void {
    const { least, most, rose } = this;
    this.lastS = timeS;
    for (let channel = 0; channel < values.length; channel++) {
      const value = values[channel];
      if (Number.isNaN(least[channel])) {
        least[channel] = value;
        most[channel] = value;
      } else if (value < least[channel]) {
        least[channel] = value;
        rose[channel] = 0;
      } else if (value > most[channel]) {
        most[channel] = value;
        rose[channel] = 1;
      }
    }
  }

  rows(): Row[] {
    const { first, least, most, rose, lastS } = this;
    if (lastS === first.timeS) return [first];
    return [
      { timeS: first.timeS, values: least.map((value, channel) => (rose[channel] ? value : most[channel])) },
      { timeS: lastS, values: most.map((value, channel) => (rose[channel] ? value : least[channel])) },
    ];
  }
}

/** Keeps the middle row and the last whole, so that what is shown together happened together: for animation. */
export class Snapshots implements Digest {
  private middle?: Row;
  private count = 1;

  constructor(
    private last: Row,
    private readonly runLength: number,
  ) {}

  add(row: Row): void {
    if (this.count++ === this.runLength / 2) this.middle = this.last;
    this.last = row;
  }

  rows(): Row[] {
    return this.middle ? [this.middle, this.last] : [this.last];
  }
}

export type DigestClass = new (first: Row, runLength: number) => Digest;

/**
 * Holds about `capacity` rows at most. The first eighth are kept as they came, because a swarm falls into
 * step in its first seconds. Whenever the rest is full, every four of its rows become two.
 */
export class Decimator {
  private readonly head: Row[] = [];
  private body: Row[] = [];
  private readonly headLength: number;
  private runLength = 2;
  private run?: Digest;
  private inRun = 0;

  constructor(
    capacity: number,
    private readonly RunDigest: DigestClass,
  ) {
    // A multiple of four, so that the body halves evenly.
    this.headLength = 4 * Math.ceil(capacity / 32);
  }

  add(row: Row): void {
    if (this.head.length < this.headLength) {
      this.head.push(row);
      return;
    }
    if (this.run) this.run.add(row);
    else this.run = new this.RunDigest(row, this.runLength);
    if (++this.inRun < this.runLength) return;
    this.body.push(...this.run.rows());
    this.run = undefined;
    this.inRun = 0;
    if (this.body.length === 7 * this.headLength) this.halve();
  }

  rows(): Row[] {
    return [...this.head, ...this.body, ...(this.run?.rows() ?? [])];
  }

  private halve(): void {
    const halved: Row[] = [];
    for (let index = 0; index < this.body.length; index += 4) {
      const digest = new this.RunDigest(this.body[index], 4);
      for (const row of this.body.slice(index + 1, index + 4)) digest.add(row);
      halved.push(...digest.rows());
    }
    this.body = halved;
    this.runLength *= 2;
  }
}
