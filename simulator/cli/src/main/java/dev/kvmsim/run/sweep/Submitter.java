package dev.kvmsim.run.sweep;

import dev.kvmsim.scenario.BadInput;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/**
 * Submits job arrays to a controller that may not answer. When sbatch fails, its job may have been taken all the same,
 * so the queue is asked before the array is offered again.
 */
final class Submitter {
    /** An array that Slurm has taken, with the shard of each task. */
    record Array(String job, List<Integer> shards) {}

    /** With nothing running, this many failures in a row end the sweep. */
    private static final int MAX_FAILURES = 10;

    private static final Duration LONGEST_WAIT = Duration.ofMinutes(2);
    private static final Pattern PASSING_TROUBLE = Pattern.compile(
            "(?i)timed? ?out|unable to contact|temporar|try again|zero bytes|connection|socket|standby|no answer"
                    + "|ended with status|MaxSubmit");

    private final Slurm slurm;
    private final Consumer<String> progress;
    private final Set<String> jobs = new HashSet<>();

    /** The shards of the last array that sbatch failed on. */
    private List<Integer> inDoubt = List.of();

    private int failures;
    private long notBeforeNanos = System.nanoTime();

    Submitter(Slurm slurm, Consumer<String> progress) {
        this.slurm = slurm;
        this.progress = progress;
    }

    /** False while it backs off. */
    boolean isReady() {
        return System.nanoTime() - notBeforeNanos >= 0;
    }

    /** Empty if it is to be tried again later. A failure never ends a sweep that has tasks in the queue. */
    Optional<Array> submit(List<Integer> shards, List<String> options, List<String> script, boolean queueIsEmpty)
            throws InterruptedException {
        try {
            return Optional.of(taken(slurm.submit(options, script), shards));
        } catch (BadInput e) {
            boolean passing =
                    PASSING_TROUBLE.matcher(String.valueOf(e.getMessage())).find();
            if (queueIsEmpty && (!passing || failures + 1 >= MAX_FAILURES)) {
                throw e;
            }
            long seconds = Math.min(1L << Math.min(failures++, 10), LONGEST_WAIT.toSeconds());
            notBeforeNanos = System.nanoTime() + Duration.ofSeconds(seconds).toNanos();
            inDoubt = List.copyOf(shards);
            progress.accept(e.getMessage() + "; trying again in " + seconds + " s");
            return Optional.empty();
        }
    }

    /** The array that sbatch failed on, if the queue shows that it was taken. One that turns up later is cancelled. */
    Optional<Array> recover(Map<String, Slurm.Task> queue) throws InterruptedException {
        Optional<Array> recovered = Optional.empty();
        for (String job :
                queue.values().stream().map(Slurm.Task::job).distinct().sorted().toList()) {
            if (jobs.contains(job)) {
                continue;
            }
            if (inDoubt.isEmpty()) {
                cancelSurplus(job);
            } else {
                queue.values().stream()
                        .filter(task -> task.job().equals(job))
                        .findFirst()
                        .ifPresent(slurm::keepTo);
                recovered = Optional.of(taken(job, inDoubt));
            }
        }
        return recovered;
    }

    private void cancelSurplus(String job) throws InterruptedException {
        try {
            slurm.cancelJob(job);
            jobs.add(job);
            progress.accept("Cancelled job array " + job + ", which Slurm took late and another has replaced");
        } catch (BadInput e) {
            progress.accept(String.valueOf(e.getMessage()));
        }
    }

    private Array taken(String job, List<Integer> shards) {
        jobs.add(job);
        inDoubt = List.of();
        failures = 0;
        notBeforeNanos = System.nanoTime();
        return new Array(job, shards);
    }
}
