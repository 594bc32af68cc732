package dev.kvmsim.run.sweep;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.kvmsim.scenario.BadInput;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Slurm's own commands, sent to the clusters that a sweep uses. One that fails throws {@link BadInput} with what it said. */
final class Slurm {
    private static final long PATIENCE_SECONDS = 300;
    private static final Pattern CLUSTERS_OPTION = Pattern.compile("(?:--clusters?[= ]|-M ?)(.+)");

    private static final Pattern TASK = Pattern.compile("(([0-9]+)_[0-9]+) (\\S+) ?(.*)");
    private static final Set<String> BUSY_STATES = Set.of("RUNNING", "CONFIGURING", "COMPLETING", "STAGE_OUT");

    /** A task that has not ended. {@code reason} is Slurm's word on why it waits. */
    record Task(String job, String cluster, boolean waiting, String reason) {}

    /** As {@code --clusters} takes them; empty for the local one. */
    private String clusters;

    Slurm(String clusters) {
        this.clusters = clusters;
    }

    /** For the clusters that sbatch would choose among. Only sbatch reads these options and that variable. */
    static Slurm asSbatchWould(List<String> sbatchOptions) {
        return new Slurm(sbatchOptions.stream()
                .map(CLUSTERS_OPTION::matcher)
                .filter(Matcher::matches)
                .map(option -> option.group(1).strip())
                .reduce(System.getenv().getOrDefault("SBATCH_CLUSTERS", ""), (earlier, later) -> later));
    }

    String clusters() {
        return clusters;
    }

    /** The most tasks that one job array may have. */
    int arrayLimit() throws InterruptedException {
        StringBuilder configurations = new StringBuilder();
        for (String cluster : clusters.split(",", -1)) { // scontrol asks one at a time.
            configurations.append(
                    call(new Slurm(cluster.equals("all") ? "" : cluster).command("scontrol", "show", "config")));
        }
        int limit = arrayLimit(configurations.toString());
        if (limit == 0) {
            throw new BadInput("--executor slurm", "this cluster allows no job arrays; submit --shard I/N yourself");
        }
        return limit;
    }

    static int arrayLimit(String configuration) {
        return Pattern.compile("(?:MaxArraySize|max_array_tasks) *= *([0-9]{1,9})")
                .matcher(configuration)
                .results()
                .mapToInt(match -> Integer.parseInt(match.group(1)))
                .min()
                .orElse(1_001);
    }

    /** Returns the job's id. Later jobs go to the cluster that took this one, as ids are unique only within it. */
    String submit(List<String> options, List<String> script) throws InterruptedException {
        List<String> command = new ArrayList<>(List.of("sbatch", "--parsable"));
        command.addAll(options);
        command.addAll(clustersOption());
        command.addAll(script);
        String said = call(command);
        Matcher id = Pattern.compile("(?m)^([0-9]+)(?:;(\\S+))?$").matcher(said);
        if (!id.find()) {
            throw new BadInput("sbatch", "gave no job id: " + said.strip());
        }
        clusters = requireNonNullElse(id.group(2), clusters);
        return id.group(1);
    }

    /** Each task that has not ended, by an id such as {@code 17_0}. */
    Map<String, Task> queue(String jobName) throws InterruptedException {
        String said =
                call(command("squeue", "--all", "--noheader", "--array", "--name=" + jobName, "--format=%F_%K %T %r"));
        Map<String, Task> tasks = new HashMap<>();
        String cluster = clusters;
        for (String line : said.lines().toList()) {
            Matcher task = TASK.matcher(line);
            if (line.startsWith("CLUSTER: ")) {
                cluster = line.substring("CLUSTER: ".length()).strip();
            } else if (task.matches()) {
                tasks.put(
                        task.group(1),
                        new Task(
                                task.group(2),
                                cluster,
                                !BUSY_STATES.contains(task.group(3)),
                                task.group(4).strip()));
            }
        }
        return tasks;
    }

    /** Sends all later commands to the cluster that has {@code task}. */
    void keepTo(Task task) {
        clusters = task.cluster();
    }

    void cancel(String jobName) throws InterruptedException {
        call(command("scancel", "--name=" + jobName));
    }

    void cancelJob(String job) throws InterruptedException {
        call(command("scancel", job));
    }

    /** What a user types to end the jobs of that name. */
    String cancelCommand(String jobName) {
        return String.join(" ", command("scancel", "--name", jobName));
    }

    private List<String> command(String program, String... arguments) {
        return Stream.of(List.of(program), clustersOption(), List.of(arguments))
                .flatMap(List::stream)
                .toList();
    }

    private List<String> clustersOption() {
        return clusters.isEmpty() ? List.of() : List.of("--clusters=" + clusters);
    }

    private static String call(List<String> command) throws InterruptedException {
        ProcessBuilder builder = new ProcessBuilder(command).redirectErrorStream(true);
        // A user's defaults for these would hide our tasks from us, or ask before cancelling them.
        builder.environment().keySet().removeIf(name -> name.startsWith("SQUEUE_") || name.startsWith("SCANCEL_"));
        Process process;
        try {
            process = builder.start();
        } catch (IOException e) {
            throw new BadInput("--executor slurm", "cannot run " + command.getFirst() + "; is Slurm on the PATH?");
        }
        CompletableFuture.delayedExecutor(PATIENCE_SECONDS, TimeUnit.SECONDS).execute(process::destroyForcibly);
        try (InputStream output = process.getInputStream()) {
            process.getOutputStream().close();
            String said = new String(output.readAllBytes(), UTF_8);
            if (process.waitFor() != 0) {
                String cause =
                        said.replace(command.getFirst() + ": ", "").strip().replace("\n", "; ");
                throw new BadInput(
                        command.getFirst(), cause.isEmpty() ? "ended with status " + process.exitValue() : cause);
            }
            return said;
        } catch (IOException e) {
            throw new BadInput(command.getFirst(), "gave no answer");
        }
    }
}
