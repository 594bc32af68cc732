package dev.kvmsim.run.results;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.util.List;

/**
 * Which build of Linux's C a run tested.
 *
 * @param release the tree's, such as {@code 6.12.121}
 * @param image the SHA-256 of the image, before it was compressed
 * @param patches those that were applied to the tree
 */
public record LinuxBuild(String release, String image, String compiler, List<String> patches) {
    public LinuxBuild {
        requireNonNull(release, "there is no release");
        requireNonNull(image, "there is no image");
        compiler = requireNonNullElse(compiler, "");
        patches = patches == null ? List.of() : List.copyOf(patches);
    }
}
