package dev.kvmsim.run.results;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Which build of Linux's C a run tested.
 *
 * @param release the tree's, such as {@code 6.12.121}
 * @param image the SHA-256 of the image, before it was compressed
 * @param patches the names of the files that were applied to the tree, without their directories
 * @param subjects for each of those, the subjects of its mails; empty for a bare diff
 * @param commit the tree's, with {@code -dirty} if it had been edited; null outside git
 */
public record LinuxBuild(
        String release,
        String image,
        String compiler,
        List<String> patches,
        List<String> subjects,
        @Nullable String commit) {
    public LinuxBuild {
        requireNonNull(release, "there is no release");
        requireNonNull(image, "there is no image");
        compiler = requireNonNullElse(compiler, "");
        patches = patches == null ? List.of() : List.copyOf(patches);
        subjects = subjects == null ? List.of() : List.copyOf(subjects);
    }
}
