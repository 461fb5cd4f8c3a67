// What a section of the benchmark measures with. Every time is the best of several rounds, in milliseconds.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export const ROOT = resolve(import.meta.dirname, '../..');

/**
 * @typedef {object} Figure One row of a table. Its ratio is `theirs / ours`, so more is better.
 * @property {string} work
 * @property {number} ours
 * @property {number} theirs
 * @property {number} [atLeast] The ratio that is promised.
 * @property {string} [chart] Its label in the chart, if it belongs there.
 *
 * @typedef {object} Table
 * @property {[string, string, string]} heads Of `work`, `ours` and `theirs`, with the unit.
 * @property {Figure[]} figures
 */

/** @param {string[]} flags */
function cargoBuild(...flags) {
  execFileSync('cargo', ['build', '--release', ...flags], { cwd: ROOT, stdio: ['ignore', 2, 2] });
}

export class Bench {
  #folder = mkdtempSync(join(tmpdir(), 'isogloss-bench-'));
  #binary;
  #native;

  /** @param {{rounds: number, binary?: string, native?: string}} options What is not given is built. */
  constructor({ rounds, binary, native }) {
    this.rounds = rounds;
    this.#binary = binary;
    this.#native = native;
    process.on('exit', () => rmSync(this.#folder, { recursive: true }));
  }

  /** The path of the command `isogloss`. */
  get binary() {
    if (!this.#binary) cargoBuild('--package', 'isogloss-cli', '--target-dir', 'target');
    return (this.#binary ??= join(ROOT, 'target/release/isogloss'));
  }

  /**
   * Runs a job of `benches/native`, which times itself.
   * @param {string} job
   * @param {string} style
   * @param {number} zoom
   * @param {string[]} tiles
   * @returns {{ms: number, count: number, dialect: string}}
   */
  native(job, style, zoom, tiles) {
    if (!this.#native) cargoBuild('--manifest-path', 'benches/native/Cargo.toml', '--target-dir', 'target/bench');
    this.#native ??= join(ROOT, 'target/bench/release/isogloss-bench');
    const flags = [job, String(this.rounds * 3), style, String(zoom), ...tiles];
    return JSON.parse(execFileSync(this.#native, flags, { encoding: 'utf8' }));
  }

  /**
   * Writes a file that lasts as long as the run.
   * @param {string} name
   * @param {string | Uint8Array} content
   */
  file(name, content) {
    const path = join(this.#folder, name);
    writeFileSync(path, content);
    return path;
  }

  /**
   * Times work in this process, once V8 has warmed to it.
   * @param {() => unknown} work
   */
  warm(work) {
    for (const start = performance.now(); performance.now() - start < 100 * this.rounds; ) work();
    return this.#best(work);
  }

  /**
   * Times a program from its start to its end. Its output is thrown away.
   * @param {string} program
   * @param {string[]} flags
   */
  command(program, flags) {
    return this.#best(() => {
      const { status, stderr } = spawnSync(program, flags, { stdio: ['ignore', 'ignore', 'pipe'] });
      if (status !== 0) throw new Error(`${program} ${flags.slice(0, 3).join(' ')} failed: ${stderr}`);
    });
  }

  /**
   * Times `isogloss apply` on one thread without its start-up: what one more pass over the inputs adds to a run.
   * @param {string} style
   * @param {string[]} inputs
   * @param {string[]} flags
   * @param {number} [passes] By default, enough that the variation of the start-up does not show.
   */
  apply(style, inputs, flags, passes = Math.ceil(150e6 / inputs.reduce((sum, it) => sum + statSync(it).size, 0))) {
    const [once, often] = [2, 2 + passes].map((count) =>
      this.command(this.binary, ['apply', style, ...repeated(inputs, count), '--threads', '1', ...flags]),
    );
    if (often <= once) throw new Error('more work took less time: the machine is too busy to measure on');
    return (often - once) / passes;
  }

  /**
   * What `isogloss apply --summary` counts.
   * @param {string} style
   * @param {string[]} inputs
   * @returns {{features: number, matches: number}}
   */
  summary(style, inputs) {
    const flags = ['apply', style, ...inputs, '--summary', '--format', 'json'];
    return JSON.parse(execFileSync(this.binary, flags, { encoding: 'utf8', stdio: 'pipe' }));
  }

  /**
   * The peak memory of a run of `isogloss` in MB, by Linux's count.
   * @param {string[]} flags
   * @param {{cwd?: string, stall?: number}} [options] Nothing is read of its output for the first `stall` ms.
   */
  async peakMemory(flags, { cwd, stall = 0 } = {}) {
    const child = spawn(this.binary, flags, { cwd });
    const timer = setTimeout(() => child.stdout.resume(), stall);
    let peak = 0;
    while (child.exitCode === null && child.signalCode === null) {
      peak = Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))?.[1] ?? peak);
      await sleep(50);
    }
    clearTimeout(timer);
    if (child.exitCode !== 0) throw new Error(`isogloss ${flags[0]} failed: ${child.stderr.read()}`);
    return (peak * 1024) / 1e6;
  }

  /** @param {() => unknown} work */
  #best(work) {
    const times = Array.from({ length: this.rounds }, () => {
      const start = performance.now();
      work();
      return performance.now() - start;
    });
    return Math.min(...times);
  }
}

/**
 * @template T
 * @param {T[]} items
 * @param {number} times
 */
export function repeated(items, times) {
  return Array.from({ length: times }, () => items).flat();
}

/**
 * Two times are comparable only if they are for the same result.
 * @param {string} work
 * @param {number} ours
 * @param {number} theirs
 */
export function requireSameCount(work, ours, theirs) {
  if (ours !== theirs || ours === 0) throw new Error(`${work}: isogloss counts ${ours}, its peer ${theirs}`);
}
