package dev.basil.runtime.script;

import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Records the results of the host calls that a site's modules make at their top level. Later contexts replay those
 * results, so a seed row is written only once and every context starts in the same state.
 */
final class HostCallRecording {
    private record Answer(
            String function,
            @Nullable Object value,
            @Nullable Failure failure) {}

    private final List<Answer> answers;
    private final boolean replays;
    private int position;
    private boolean insideRecordedCall;

    HostCallRecording() {
        this(new ArrayList<>(), false);
    }

    private HostCallRecording(List<Answer> answers, boolean replays) {
        this.answers = answers;
        this.replays = replays;
    }

    HostCallRecording replay() {
        return new HostCallRecording(answers, true);
    }

    /**
     * Runs and records a call, or returns its recorded result on replay. Nested calls, such as those made by a hook
     * that the call triggers, count as part of it and are not recorded separately.
     */
    @Nullable
    Object answer(String function, Supplier<@Nullable Object> live) {
        if (insideRecordedCall) {
            return live.get();
        }
        Answer answer = replays ? next(function) : record(function, live);
        if (answer.failure() != null) {
            throw answer.failure();
        }
        return answer.value();
    }

    boolean isReplay() {
        return replays;
    }

    private Answer next(String function) {
        if (position == answers.size() || !answers.get(position).function().equals(function)) {
            throw ErrorCode.SITE.failure("A module's top-level code must make the same calls each time it loads");
        }
        return answers.get(position++);
    }

    private Answer record(String function, Supplier<@Nullable Object> live) {
        insideRecordedCall = true;
        try {
            answers.add(new Answer(function, live.get(), null));
        } catch (Failure failure) {
            answers.add(new Answer(function, null, failure));
        } finally {
            insideRecordedCall = false;
        }
        return answers.get(answers.size() - 1);
    }
}
