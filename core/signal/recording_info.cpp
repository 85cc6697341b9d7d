#include "core/signal/recording_info.h"

namespace monro {

std::optional<ChannelId> RecordingInfo::primary(Role role) const {
    for (ChannelId channel = 0; channel < channels.size(); ++channel) {
        if (channels[channel].role == role) {
            return channel;
        }
    }
    return std::nullopt;
}

std::vector<ChannelId> RecordingInfo::with_role(Role role) const {
    std::vector<ChannelId> found;
    for (ChannelId channel = 0; channel < channels.size(); ++channel) {
        if (channels[channel].role == role) {
            found.push_back(channel);
        }
    }
    return found;
}

}  // namespace monro
