/* An orcas defect classifier as one function. C99 or C++.
 *
 *     static orcas_verdict classify(const orcas_change *change) {
 *         if (orcas_mentions(change, "race") && orcas_adds(change, "lock("))
 *             return orcas_fix(ORCAS_TIMING, "adds a lock");
 *         return orcas_abstain();
 *     }
 *
 *     ORCAS_EXPORT_CLASSIFIER(race_rules, "0.1.0", classify)
 *
 * Names that end in `_` are private. */

#ifndef ORCAS_CLASSIFIER_H
#define ORCAS_CLASSIFIER_H

#include <ctype.h>

#include "orcas_json.h"

typedef enum orcas_class {
    ORCAS_NO_CLASS,
    ORCAS_ALGORITHM,
    ORCAS_ASSIGNMENT,
    ORCAS_CHECKING,
    ORCAS_FUNCTION,
    ORCAS_INTERFACE,
    ORCAS_RELATIONSHIP,
    ORCAS_TIMING
} orcas_class;

typedef struct orcas_file {
    const char *path;
    /* The hunks of a unified diff, or "" for a binary or huge file. */
    const char *patch;
} orcas_file;

typedef struct orcas_issue {
    const char *key, *title, *body;
    bool is_bug;
} orcas_issue;

/* A commit to classify. No text is null, and all of it is valid until the verdict is returned. */
typedef struct orcas_change {
    const char *id, *message;
    const orcas_file *files;
    size_t file_count;
    /* The known issues that the commit names. */
    const orcas_issue *issues;
    size_t issue_count;
    /* An earlier classifier has answered. A verdict replaces its answer. */
    bool is_answered;
    /* The whole Change, for orcas_json_get. */
    orcas_bytes json;
} orcas_change;

typedef struct orcas_verdict {
    bool answers, is_fix;
    orcas_class defect_class;
    /* A few words, or null. It must outlive the function: use a literal, or text from the change. */
    const char *reason;
} orcas_verdict;

/* Leaves the commit to the other classifiers. */
static inline orcas_verdict orcas_abstain(void) {
    orcas_verdict verdict = {false, false, ORCAS_NO_CLASS, NULL};
    return verdict;
}

static inline orcas_verdict orcas_fix(orcas_class defect_class, const char *reason) {
    orcas_verdict verdict = {true, true, defect_class, reason};
    return verdict;
}

static inline orcas_verdict orcas_not_a_fix(const char *reason) {
    orcas_verdict verdict = {true, false, ORCAS_NO_CLASS, reason};
    return verdict;
}

/* Whether `text` holds `part`, whatever the case of their ASCII letters. */
static inline bool orcas_contains(const char *text, const char *part) {
    for (;; text++) {
        size_t same = 0;
        while (part[same] && tolower((unsigned char)text[same]) == tolower((unsigned char)part[same])) same++;
        if (!part[same]) return true;
        if (!*text) return false;
    }
}

/* Whether the message, or the title of a linked issue, holds this text in any case. */
static inline bool orcas_mentions(const orcas_change *change, const char *text) {
    for (size_t i = 0; i < change->issue_count; i++)
        if (orcas_contains(change->issues[i].title, text)) return true;
    return orcas_contains(change->message, text);
}

static inline bool orcas_changes_(const orcas_change *change, char mark, const char *text) {
    size_t wanted = strlen(text);
    for (size_t i = 0; i < change->file_count; i++) {
        for (const char *line = change->files[i].patch; *line;) {
            size_t length = strcspn(line, "\n");
            for (size_t at = 1; *line == mark && at + wanted <= length; at++)
                if (memcmp(line + at, text, wanted) == 0) return true;
            line += length + (line[length] == '\n');
        }
    }
    return false;
}

/* Whether a line that the commit adds holds exactly this text. */
static inline bool orcas_adds(const orcas_change *change, const char *text) {
    return orcas_changes_(change, '+', text);
}

/* Whether a line that the commit removes holds exactly this text. */
static inline bool orcas_removes(const orcas_change *change, const char *text) {
    return orcas_changes_(change, '-', text);
}

typedef orcas_verdict (*orcas_classify_fn)(const orcas_change *change);

/* Copies a key's text to `*room`, and moves that on. */
static inline const char *orcas_text_(orcas_bytes object, const char *key, char **room) {
    orcas_bytes value = orcas_json_get(object, key);
    char *text = *room;
    if (value.len == 0) return "";
    *room += orcas_json_text(value, text) + 1;
    return text;
}

static inline void orcas_write_verdict_(orcas_writer *out, orcas_verdict verdict) {
    static const char *const classes[] = {"algorithm", "assignment",   "checking", "function",
                                          "interface", "relationship", "timing"};
    if (!verdict.answers) {
        orcas_write(out, "null");
        return;
    }
    orcas_write(out, verdict.is_fix ? "{\"is_fix\":true" : "{\"is_fix\":false");
    if (verdict.defect_class >= ORCAS_ALGORITHM && verdict.defect_class <= ORCAS_TIMING) {
        orcas_write(out, ",\"class\":");
        orcas_write_text(out, classes[verdict.defect_class - ORCAS_ALGORITHM]);
    }
    orcas_write(out, ",\"reasons\":[");
    if (verdict.reason) orcas_write_text(out, verdict.reason);
    orcas_write(out, "]}");
}

static inline void orcas_answer_(orcas_classify_fn classify, orcas_bytes json, orcas_writer *out) {
    orcas_bytes commit = orcas_json_get(json, "commit"), earlier = orcas_json_get(json, "earlier");
    orcas_bytes file_list = orcas_json_get(commit, "files"), issue_list = orcas_json_get(json, "issues");
    orcas_file *files = (orcas_file *)calloc(orcas_json_count(file_list) + 1, sizeof *files);
    orcas_issue *issues = (orcas_issue *)calloc(orcas_json_count(issue_list) + 1, sizeof *issues);
    /* No text is longer than its JSON. */
    char *texts = (char *)malloc(json.len + 1), *room = texts;
    if (files && issues && texts) {
        orcas_change change = {"", "", files, 0, issues, 0, false, json};
        change.id = orcas_text_(commit, "id", &room);
        change.message = orcas_text_(commit, "message", &room);
        change.is_answered = earlier.len > 0 && !orcas_json_is(earlier, "null");
        for (orcas_bytes item = {NULL, 0}; orcas_json_next(file_list, &item);) {
            orcas_file *file = &files[change.file_count++];
            file->path = orcas_text_(item, "path", &room);
            file->patch = orcas_text_(item, "patch", &room);
        }
        for (orcas_bytes item = {NULL, 0}; orcas_json_next(issue_list, &item);) {
            orcas_issue *issue = &issues[change.issue_count++];
            issue->key = orcas_text_(item, "key", &room);
            issue->title = orcas_text_(item, "title", &room);
            issue->body = orcas_text_(item, "body", &room);
            issue->is_bug = orcas_json_is(orcas_json_get(item, "is_bug"), "true");
        }
        orcas_write_verdict_(out, classify(&change));
    } else {
        out->out_of_memory = true;
    }
    free(files);
    free(issues);
    free(texts);
}

static inline int32_t orcas_classify_all_(orcas_classify_fn classify, orcas_bytes request, orcas_bytes *reply) {
    orcas_bytes changes = orcas_json_get(orcas_json_get(request, "call"), "classify");
    orcas_writer out = {NULL, 0, 0, false};
    const char *separator = "";
    orcas_write(&out, "{\"verdicts\":[");
    for (orcas_bytes change = {NULL, 0}; orcas_json_next(changes, &change); separator = ",") {
        orcas_write(&out, separator);
        orcas_answer_(classify, change, &out);
    }
    orcas_write(&out, "]}");
    return orcas_reply(&out, reply);
}

static inline int32_t orcas_create_(const orcas_host *host, orcas_bytes setup, void **instance, orcas_bytes *reply) {
    orcas_writer out = {NULL, 0, 0, false};
    (void)host;
    (void)setup;
    *instance = NULL;
    orcas_write(&out, "{\"classifies\":true}");
    return orcas_reply(&out, reply);
}

static inline void orcas_destroy_(void *instance) {
    (void)instance;
}

/* Exports a function as a classifier, under a name written with `_` for `-`. */
#define ORCAS_EXPORT_CLASSIFIER(name, version, classify)                                          \
    static int32_t orcas_process_##name(void *instance, orcas_bytes request,                      \
                                        const orcas_sink *sink, orcas_bytes *reply) {             \
        (void)instance;                                                                           \
        (void)sink;                                                                               \
        return orcas_classify_all_(classify, request, reply);                                     \
    }                                                                                             \
    ORCAS_PLUGIN(name) {                                                                          \
        static const orcas_descriptor descriptor = {                                              \
            ORCAS_ABI_VERSION, sizeof(orcas_descriptor), #name,            version,        NULL,  \
            orcas_create_,     orcas_process_##name,     orcas_free_reply, orcas_destroy_};       \
        return &descriptor;                                                                       \
    }

#endif
