package dev.kvmsim.command;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.kvmsim.linux.build.TestKernels;
import dev.kvmsim.run.Version;
import dev.kvmsim.scenario.Installation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Tests come before packaging, so this tries the tarball of the last {@code mvn package}, as .ci/run makes it. */
@Tag("long")
@Timeout(300)
class TarballTest {
    @TempDir
    Path directory;

    private String runInBash(String script, String... more) throws IOException {
        String name = "kvm-sim-" + Version.CURRENT.replaceFirst("\\+.*", "");
        Path tarball = Installation.home().resolve("target/" + name + ".tar.gz");
        assumeTrue(Files.exists(tarball), "there is no tarball yet: run mvn package first");
        List<String> command = new ArrayList<>(List.of("bash", "-c", script, "bash", tarball.toString(), name));
        command.addAll(List.of(more));
        Process process = new ProcessBuilder(command)
                .directory(directory.toFile())
                .redirectErrorStream(true)
                .start();
        return new String(process.getInputStream().readAllBytes(), UTF_8);
    }

    @Test
    void unpackedItBuildsRunsHuntsAndReplaysLinuxsC() throws IOException {
        String script = """
                set -e
                tar -xzf "$1"
                export XDG_CACHE_HOME="$PWD/my cache"
                "$2/bin/kvm-sim" --linux "$3" --configs TREE01,TASKS01 --duration 5s --datestamp first
                "$2/bin/kvm-sim" hunt --linux "$3" --configs TASKS01 --budget 2s
                rm -r "my cache"
                "$2/bin/kvm-sim" replay res/first/TASKS01
                """;
        assertThat(runInBash(script, TestKernels.source().toAbsolutePath().toString()))
                .contains("2 runs: 2 passed", "Nothing found", "the same as recorded");
    }

    @Test
    void unpackedItRunsThroughALinkFromAPathWithSpacesAndCompletesCommands() throws Exception {
        String script = """
                set -e
                mkdir "my tools" elsewhere
                tar -xzf "$1" -C "my tools"
                home="$PWD/my tools/$2"
                ln -s "$home/bin/kvm-sim" elsewhere/link
                cd elsewhere
                ./link --configs TREE01,TASKS01 --duration 1s
                ./link sweep smoke --dryrun
                test ! -e "$home/target"
                cat "$home/share/man/man1/kvm-sim.1"
                set +e
                . "$home/share/bash-completion/completions/kvm-sim"
                COMP_LINE="kvm-sim sweep --base" COMP_WORDS=(kvm-sim sweep --base) COMP_CWORD=2
                _complete_kvm-sim
                echo "completed to ${COMPREPLY[*]}"
                """;

        assertThat(runInBash(script))
                .contains(
                        "2 runs: 2 passed",
                        "expects FAIL",
                        ".TH KVM-SIM",
                        "\\-\\-shard I/N",
                        "completed to --baseline");
    }
}
