const GRACE = 50;

/** Settles as `work` does, or rejects with `late()` in time. Until then its timer keeps the process alive. */
export function within<T>(milliseconds: number, work: Promise<T>, late: () => Error): Promise<T> {
  return new Promise((resolve, reject) => {
    // Two timers, so that an answer which arrived while the thread was busy is read before it is given up on.
    let timer = setTimeout(() => {
      timer = setTimeout(() => reject(late()), GRACE);
    }, milliseconds);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
