#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include <cartan/driver/readers.hpp>

namespace cartan::driver {

/// What a case must meet to have a key.
struct Condition {
  std::function<bool()> holds;  ///< It may look at the keys that have no condition.
  std::string reason;           ///< The error for a key that is given where it does not hold.
};

/// One key of a case. It is required, unless a call below says otherwise. Those name other keys of its table.
class Key {
 public:
  /// Its default, as TOML.
  Key& otherwise(std::string toml) { return otherwise(std::move(toml), {}); }
  /// A default that depends on the keys declared before it. `work_out` gives TOML, or nothing for no value.
  Key& otherwise(std::string description, std::function<std::string()> work_out) {
    return set(default_, std::move(description)).set(work_out_, std::move(work_out)).optional();
  }
  /// It may be left out, and is not read then.
  Key& optional() { return set(is_required_, false); }
  /// Words the error for a case that leaves it out.
  Key& if_missing(std::string message) {
    return set(if_missing_, std::move(message)).set(is_required_, true);
  }
  Key& only_if(Condition condition) { return append(conditions_, std::move(condition)); }

  /// It is neither required nor given its default where the other key is given.
  Key& unless(std::string other) { return append(waivers_, std::move(other)); }
  /// The same, and a --set of the other key removes it from the file.
  Key& replaced_by(const std::string& other) { return append(replacers_, other).unless(other); }
  /// The case gives one of the two, and a --set of either removes the other from the file.
  Key& instead_of(std::string other) { return append(rivals_, std::move(other)); }
  /// The same, and in expressions either name stands for the inverse of the other. For [physics].
  Key& inverse_of(const std::string& other) {
    return set(inverse_, other).instead_of(other).otherwise("1/" + other, [] { return ""; });
  }
  /// It is given instead of initial.from and initial.file.
  Key& unless_imported() { return instead_of("from").instead_of("file"); }

  /// A restart warns if it has changed, as for every key of [physics].
  Key& watched() { return set(is_watched_, true); }
  /// A restart is refused if it has changed. `advice` ends the message.
  Key& fixed(std::string advice = "") { return set(if_changed_, std::move(advice)); }

  std::string path() const { return name_.empty() ? table_ : table_ + "." + name_; }

 private:
  friend class Keys;
  friend class Document;
  template <class Wall>
  friend class Walls;

  template <class Member, class Given>
  Key& set(Member& member, Given given) {
    member = std::move(given);
    return *this;
  }
  template <class Item>
  Key& append(std::vector<Item>& items, Item item) {
    items.push_back(std::move(item));
    return *this;
  }

  std::string table_;
  std::string name_;  ///< Empty if it reads a whole table, whose names are the user's.
  std::string meaning_;
  std::function<void(const Value&)> read_;
  bool takes_block_ = false;
  bool is_required_ = true;
  std::string if_missing_;
  std::string default_;
  std::function<std::string()> work_out_;
  std::vector<Condition> conditions_;
  Words waivers_, replacers_, rivals_;
  std::string inverse_;
  bool is_watched_ = false;
  std::optional<std::string> if_changed_;
  std::string subject_;  ///< Of a key of [[boundary]].
  Words parts_;          ///< The keys for which it is a shorthand.
};

/// The keys of a case. One declaration serves the checks, --set, case.toml, a restart and the listing.
class Keys {
 public:
  /// Declares "table.key". Once a case is read, `target` holds what `read` made of the key's value.
  template <class Target, class Reader>
  Key& add(const std::string& path, Target& target, Reader read, std::string meaning) {
    Key& key = add(path, std::move(meaning),
                   [&target, read](const Value& value) { target = static_cast<Target>(read(value)); });
    key.takes_block_ = std::is_same_v<std::invoke_result_t<Reader, const Value&>, Coefficient>;
    return key;
  }
  /// The same with a reader that stores the value itself.
  Key& add(const std::string& path, std::string meaning, std::function<void(const Value&)> read);
  /// A key that is declared already, such as one of the driver's, to change its default.
  Key& at(const std::string& path);

  /// Where the case gives "table.key" or "table", if it does. For [[boundary]] that is the first such table.
  std::optional<Place> given(const std::string& path) const;
  /// The condition that the case gives that key or table.
  Condition with(const std::string& path) const;
  /// Whether the case gives a key that has this condition.
  bool asks_for(const Condition& condition) const;
  /// Keeps a warning about a key that is given, for the command to print.
  void warn(const std::string& path, const std::string& text);

 protected:
  template <class Wall>
  friend class Walls;

  std::deque<Key> keys_;
  Value root_;
  Words warnings_;
  std::size_t wall_ = 0;  ///< The [[boundary]] table that is being read.
  std::vector<std::function<void(const std::vector<Boundary>&)>> face_setters_;
};

/// Declares keys of [[boundary]]. The model gets one Wall for each such table: a struct of its own, with a
/// member `Boundary faces`. The list is complete once Model::set_up is called.
template <class Wall>
class Walls {
 public:
  Walls(Keys& keys, std::vector<Wall>& walls) : keys_(keys), walls_(walls) {
    keys.face_setters_.push_back([&walls](const std::vector<Boundary>& faces) {
      walls.resize(faces.size());
      for (std::size_t i = 0; i < faces.size(); ++i) walls[i].faces = faces[i];
    });
  }

  /// A table gives at most one of the keys that have the same `subject`, such as "heat". A default says
  /// what the model does without any of them: it is listed and saved, but not read.
  template <class Target, class Reader>
  Key& add(const std::string& subject, const std::string& name, Target Wall::*member, Reader read,
           std::string meaning) {
    const auto store = [&index = keys_.wall_, &walls = walls_, member, read](const Value& value) {
      if (walls.size() <= index) walls.resize(index + 1);
      walls[index].*member = static_cast<Target>(read(value));
    };
    Key& key = keys_.add("boundary." + name, std::move(meaning), store).optional();
    key.subject_ = subject;
    return key;
  }

  /// A key that gives its value to several others. `effect` is such as "sets both velocities".
  void shorthand(const std::string& name, Words parts, const std::string& effect) {
    keys_.add("boundary." + name, "It " + effect + ".", {}).optional().parts_ = std::move(parts);
  }

 private:
  Keys& keys_;
  std::vector<Wall>& walls_;
};

}  // namespace cartan::driver
