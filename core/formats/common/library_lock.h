#pragma once

#include <mutex>

namespace monro::formats {

/// Gives one thread a library. It nests, and, unlike std::recursive_mutex, stays with the thread
/// across a fork.
template <class Library>
class LibraryLock {
public:
    LibraryLock() {
        if (depth()++ == 0) {
            mutex().lock();
        }
    }
    ~LibraryLock() {
        if (--depth() == 0) {
            mutex().unlock();
        }
    }
    LibraryLock(const LibraryLock&) = delete;
    LibraryLock& operator=(const LibraryLock&) = delete;

private:
    static std::mutex& mutex() {
        static std::mutex shared;
        return shared;
    }
    static int& depth() {
        thread_local int held = 0;
        return held;
    }
};

}  // namespace monro::formats
