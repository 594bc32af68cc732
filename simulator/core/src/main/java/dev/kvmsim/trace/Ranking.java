package dev.kvmsim.trace;

/** How directly each event of a trace bears on its incident. */
interface Ranking {
    /** From the most telling to the least. */
    enum Rank {
        /** The suspects' beginnings, the lead's own doings, and what overwrote the values that it read. */
        OWN,

        /** The grace period's moments, and its dealings with the lead: with its cells, their kin, and its CPU. */
        OPPOSITE,

        /** The grace period's stores, and those that it waited for. */
        CAUSE,

        /** As OPPOSITE, but from before the request. */
        EARLIER,

        /** The rest of the lead's, the request's and the grace period's own accesses. */
        DETAIL,
        NONE
    }

    Rank of(int event);

    static Ranking of(Trace trace, Participants participants) {
        return trace.isOfC() ? new RelevanceInC(trace, participants) : new Relevance(trace, participants);
    }
}
