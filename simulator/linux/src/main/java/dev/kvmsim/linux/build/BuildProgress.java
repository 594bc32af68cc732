package dev.kvmsim.linux.build;

/** Is told of the work that a build does, from any thread. What the cache already has is no work. */
public interface BuildProgress {
    /** Says nothing. */
    BuildProgress SILENT = new BuildProgress() {};

    /** A slow step, such as {@code unpacking linux.tar.xz}. */
    default void began(String step) {}

    /** {@code done} of the {@code total} files that the cache lacked for {@code image} are compiled. */
    default void compiled(String image, int done, int total) {}

    /** What clang printed for a file of kernel/rcu or of the user's glue, now or when it was compiled. */
    default void warned(String diagnostics) {}
}
