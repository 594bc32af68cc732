package dev.kvmsim.linux.build;

/** The tree or the user's glue did not configure, compile or link. The message is what the tool printed. */
public final class BuildFailed extends RuntimeException {
    private static final long serialVersionUID = 1;

    BuildFailed(String output) {
        super(output);
    }
}
