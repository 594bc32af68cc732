package dev.kvmsim.run.sweep;

import static java.util.Objects.requireNonNull;

import dev.kvmsim.run.results.AtomicFile;
import dev.kvmsim.scenario.BadInput;
import dev.kvmsim.scenario.Installation;
import dev.kvmsim.text.Printable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Has Slurm make the runs that a directory lacks, as job arrays with a task for each shard. */
public final class SlurmExecutor {
    static final String FOLDER = "slurm";

    private static final int FRUITLESS_SUBMISSIONS = 3;
    private static final int UNANSWERED_POLLS = 30;
    private static final int CANCEL_POLLS = 80;
    private static final Duration FIRST_POLL = Duration.ofSeconds(1);
    private static final Duration LONGEST_POLL = Duration.ofSeconds(30);

    /**
     * What to ask of Slurm.
     *
     * @param sbatchOptions such as the partition and the time limit
     * @param taskArguments more arguments of each task's {@code kvm-sim sweep}
     */
    public record Request(int shards, List<String> sbatchOptions, List<String> taskArguments) {}

    /** Quotes words for a POSIX shell. */
    private final Function<List<String>, String> shell;

    private final Ledger ledger;
    private final SweepLock lock;
    private final Request request;
    private final Stop stop;
    private final Consumer<String> progress;
    private final Path folder;
    private final Slurm slurm;
    private final Submitter submitter;
    private final String jobName = "kvm-sim-" + UUID.randomUUID().toString().substring(0, 8);
    private final Map<Integer, Submission> submissions = new HashMap<>();

    /** A shard's last task, how many runs the shard lacked then, and how many tasks before it in a row made none. */
    private record Submission(String task, long missing, int fruitless) {}

    public SlurmExecutor(
            Ledger ledger,
            SweepLock lock,
            Request request,
            Function<List<String>, String> shell,
            Stop stop,
            Consumer<String> progress) {
        this.ledger = ledger;
        this.lock = lock;
        this.request = request;
        this.shell = shell;
        this.stop = stop;
        this.progress = progress;
        folder = ledger.directory().toAbsolutePath().resolve(FOLDER);
        slurm = Slurm.asSbatchWould(request.sbatchOptions());
        submitter = new Submitter(slurm, progress);
    }

    /** Throws {@link BadInput} unless a cluster answers that takes job arrays. */
    public static void requireCluster(Request request) throws InterruptedException {
        Slurm.asSbatchWould(request.sbatchOptions()).arrayLimit();
    }

    public void run(Relaunch relaunch) throws IOException, InterruptedException {
        int arrayLimit = slurm.arrayLimit();
        Path clustersFile = folder.resolve("clusters");
        Optional<String> orphans = lock.jobName();
        if (orphans.isPresent()) {
            cancel(
                    new Slurm(
                            Files.exists(clustersFile)
                                    ? Files.readString(clustersFile).strip()
                                    : ""),
                    orphans.get());
        }
        lock.shutOutTasks();
        Files.createDirectories(folder);
        AtomicFile.write(folder.resolve("task.sh"), script(relaunch));
        AtomicFile.write(clustersFile, slurm.clusters() + "\n");
        lock.admitTasks(jobName);
        try {
            watch(arrayLimit);
        } finally {
            cancel(slurm, jobName);
        }
    }

    private void watch(int arrayLimit) throws IOException, InterruptedException {
        Duration poll = FIRST_POLL;
        String shown = "";
        do {
            Optional<Map<String, Slurm.Task>> answer = queue();
            if (answer.isEmpty()) {
                return;
            }
            Map<String, Slurm.Task> queue = answer.get();
            // After the queue: whatever a task that has left it wrote is then there to read.
            ledger.refresh();
            Map<Integer, Long> missing = ledger.manifest()
                    .jobs()
                    .filter(ledger::lacks)
                    .collect(Collectors.groupingBy(
                            job -> Shard.numberOf(job.index(), request.shards()), TreeMap::new, Collectors.counting()));
            long left = missing.values().stream().mapToLong(Long::longValue).sum();
            submitter.recover(queue).ifPresent(array -> record(array, missing));
            List<Integer> due = missing.keySet().stream()
                    .filter(shard -> isDue(shard, missing.getOrDefault(shard, 0L), queue))
                    .toList();
            if (queue.isEmpty() && due.isEmpty()) {
                requireNoneGivenUp(missing.keySet());
                return;
            }
            boolean empty = queue.isEmpty();
            for (int from = 0; from < due.size() && !stop.isDue() && submitter.isReady(); from += arrayLimit) {
                Optional<Submitter.Array> array =
                        submit(due.subList(from, Math.min(due.size(), from + arrayLimit)), empty);
                array.ifPresent(taken -> record(taken, missing));
                empty &= array.isEmpty();
            }
            long waiting = queue.values().stream().filter(Slurm.Task::waiting).count();
            String status = ledger.done() + " of " + (ledger.done() + left) + " done, " + ledger.unexpected()
                    + " unexpected; tasks: " + (queue.size() - waiting) + " running, " + (waiting + due.size())
                    + " waiting" + reasons(queue);
            if (!status.equals(shown)) {
                progress.accept(status);
                shown = status;
            }
            poll = poll.compareTo(LONGEST_POLL) < 0 ? poll.plus(poll.dividedBy(20)) : poll;
        } while (!stop.await(poll));
    }

    /** Such as {@code " (JobHeldUser, Resources)"}. */
    private static String reasons(Map<String, Slurm.Task> queue) {
        StringJoiner reasons = new StringJoiner(", ", " (", ")").setEmptyValue("");
        queue.values().stream()
                .filter(task -> task.waiting()
                        && !task.reason().isEmpty()
                        && !task.reason().equals("None"))
                .map(task -> Printable.of(task.reason(), 100))
                .distinct()
                .sorted()
                .forEach(reasons::add);
        return reasons.toString();
    }

    /** A controller that is restarting has not lost its jobs, so it is given time. Empty if the sweep must end. */
    private Optional<Map<String, Slurm.Task>> queue() throws InterruptedException {
        for (int failures = 1; ; failures++) {
            try {
                return Optional.of(slurm.queue(jobName));
            } catch (BadInput e) {
                if (failures == UNANSWERED_POLLS) {
                    throw e;
                }
                if (stop.await(Duration.ofSeconds(failures))) {
                    return Optional.empty();
                }
                progress.accept(e.getMessage() + "; asking again");
            }
        }
    }

    private boolean isDue(int shard, long missing, Map<String, Slurm.Task> queue) {
        Submission last = submissions.get(shard);
        return last == null || (!queue.containsKey(last.task()) && fruitless(shard, missing) < FRUITLESS_SUBMISSIONS);
    }

    private int fruitless(int shard, long missing) {
        Submission last = submissions.get(shard);
        return last == null || missing < last.missing() ? 0 : last.fruitless() + 1;
    }

    private void requireNoneGivenUp(Set<Integer> unfinished) {
        if (!unfinished.isEmpty()) {
            int shard = unfinished.iterator().next();
            Path log = folder.resolve(requireNonNull(submissions.get(shard)).task() + ".log");
            throw new BadInput(
                    "shard " + new Shard(shard, request.shards()),
                    FRUITLESS_SUBMISSIONS + " tasks in a row ended without finishing a run; see " + log);
        }
    }

    /** Tasks count from 0 whatever their shards, as the limit on an array is one on its indices. */
    private Optional<Submitter.Array> submit(List<Integer> shards, boolean queueIsEmpty) throws InterruptedException {
        List<String> options = new ArrayList<>(request.sbatchOptions());
        options.addAll(List.of(
                "--job-name=" + jobName,
                "--array=0-" + (shards.size() - 1),
                "--output=" + folder.toString().replace("%", "%%") + "/%A_%a.log"));
        List<String> script = new ArrayList<>(List.of(folder.resolve("task.sh").toString()));
        shards.forEach(shard -> script.add(new Shard(shard, request.shards()).toString()));
        return submitter.submit(shards, options, script, queueIsEmpty);
    }

    private void record(Submitter.Array array, Map<Integer, Long> missing) {
        String job = array.job();
        List<Integer> shards = array.shards();
        for (int task = 0; task < shards.size(); task++) {
            int shard = shards.get(task);
            long lacking = missing.getOrDefault(shard, 0L);
            Submission lost =
                    submissions.put(shard, new Submission(job + "_" + task, lacking, fruitless(shard, lacking)));
            if (lost != null) {
                progress.accept("Shard " + new Shard(shard, request.shards()) + " lost its task " + lost.task()
                        + ", and is submitted again");
            }
        }
        progress.accept("Submitted job array " + job + " (" + jobName + "), tasks 0-" + (shards.size() - 1));
    }

    private String script(Relaunch relaunch) {
        List<String> arguments = new ArrayList<>(Relaunch.jvmOptions());
        arguments.addAll(relaunch.resume(ledger.directory()));
        arguments.addAll(request.taskArguments());
        String findJdk =
                Installation.home().toAbsolutePath().resolve("bin/find-jdk").toString();
        return String.join(
                "\n",
                "#!/bin/sh",
                "# A task of a kvm-sim sweep. The arguments are the shards of its array.",
                "shift \"$SLURM_ARRAY_TASK_ID\"",
                "unset " + String.join(" ", Relaunch.OPTION_VARIABLES),
                "java=" + shell.apply(List.of(Relaunch.java())),
                "[ -x \"$java\" ] || java=$(" + shell.apply(List.of(findJdk)) + ")/bin/java",
                "exec \"$java\" " + shell.apply(arguments) + " --task \"$1\" --job-name " + jobName + "\n");
    }

    /** Waits a while for the tasks to go, so that the report has all that they made. */
    private void cancel(Slurm where, String name) throws InterruptedException {
        try {
            if (!where.queue(name).isEmpty()) {
                where.cancel(name);
                progress.accept("Cancelled the tasks of " + name);
            }
            for (int polls = 0; polls < CANCEL_POLLS && !where.queue(name).isEmpty(); polls++) {
                Thread.sleep(500);
            }
        } catch (BadInput e) {
            progress.accept(e.getMessage() + "; end any tasks that are left with " + where.cancelCommand(name));
        }
    }
}
