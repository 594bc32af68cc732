package dev.kvmsim.linux.build;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Asks git which commit a tree is at. */
public final class GitCommit {
    private GitCommit() {}

    /** Its hash, with {@code -dirty} if a file that a build may read has been edited since. Nothing, outside git. */
    public static Optional<String> of(Path tree, Map<String, String> environment) {
        Optional<Tool> git =
                Files.exists(tree.resolve(".git")) ? SearchPath.of(environment).find("git") : Optional.empty();
        try {
            String commit = git.isEmpty()
                    ? ""
                    : ask(git.get(), tree, "rev-parse HEAD").output().strip();
            if (!commit.matches("[0-9a-f]{40,64}")) {
                return Optional.empty();
            }
            Tool.Exit edits = ask(
                    git.orElseThrow(), tree, "--no-optional-locks status --porcelain -uno -- include init kernel lib");
            return Optional.of(commit + (edits.output().isBlank() ? "" : "-dirty"));
        } catch (IOException e) {
            return Optional.empty();
        }
    }

    /** A hook or a bisection may have set variables that name another repository. */
    private static Tool.Exit ask(Tool git, Path tree, String arguments) throws IOException {
        ProcessBuilder command = git.command(List.of(arguments.split(" ", -1))).directory(tree.toFile());
        List.of("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE").forEach(command.environment()::remove);
        return Tool.run(command, "");
    }
}
