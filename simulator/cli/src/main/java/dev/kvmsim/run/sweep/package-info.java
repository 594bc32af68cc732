/**
 * Sweeps: a plan's matrix of runs, made here or on a cluster, and recorded so that none is lost.
 *
 * <p>A file lock keeps a second sweep out of the directory. Reports stream from the journal, and a run that passes as
 * expected keeps only its lines there and in the summary. When {@code sbatch} fails, the queue is asked whether the job
 * was taken all the same before it is offered again.
 */
@NullMarked
package dev.kvmsim.run.sweep;

import org.jspecify.annotations.NullMarked;
