package dev.kvmsim.command;

/** What kvm-sim exits with. Those below 4 are kvm-recheck.sh's. */
final class ExitStatus {
    static final int PASSED = 0;
    static final int BAD_INPUT = 1;
    static final int BUILD_FAILED = 2;
    static final int RUN_FAILED = 3;
    static final int INTERNAL_FAULT = 4;
    static final int INTERRUPTED = 130;

    static final String BISECT = "--bisect";

    private static final int BISECT_BAD = 1;
    private static final int BISECT_SKIP = 125;

    private ExitStatus() {}

    /** For {@code git bisect run}. Only a run that failed makes a commit bad, and an interrupt ends the bisection. */
    static int forBisection(int status) {
        return switch (status) {
            case PASSED, INTERRUPTED -> status;
            case RUN_FAILED -> BISECT_BAD;
            default -> BISECT_SKIP;
        };
    }
}
