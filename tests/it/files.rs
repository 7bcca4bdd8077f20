//! Photos, albums and documents.

use crate::support::{telegram::OWNER, *};
use std::os::unix::fs::PermissionsExt;

#[test]
fn photos_reach_the_model_as_images_and_documents_as_paths() {
    let (phone, feishu) = (Telegram::start(), Feishu::start());
    let desk = Desk::new(&(phone.config() + &feishu.config()));
    let _claude = desk.claude();
    for (ending, caption) in [("jpg", json!("compare these")), ("png", Value::Null)] {
        phone.message_from(
            OWNER,
            None,
            json!({ "photo": [phone.upload(&desk.rig.picture(ending))], "caption": caption, "media_group_id": "7" }),
        );
    }
    assert_eq!(desk.model.prompt("compare these").images, 2);
    phone.card("Delivered");
    phone.card("is waiting");

    feishu.tenant().resources.insert("img_1".into(), desk.rig.picture("png"));
    let post = json!({ "content": [[{ "tag": "text", "text": "and this" }, { "tag": "img", "image_key": "img_1" }]] });
    feishu.message_from(feishu::OWNER, "post", post, json!({}));
    assert_eq!(desk.model.prompt("and this").images, 1);
    phone.card("and this");

    let mut document = phone.upload(b"a log");
    document["file_name"] = "../../$(rm -rf) x.log".into();
    phone.message_from(OWNER, None, json!({ "document": document, "caption": "read it" }));
    let prompt = desk.model.prompt("read it\nAttached file: ").prompt;
    let path = std::path::Path::new(prompt.rsplit(": ").next().unwrap().trim());
    assert!(
        path.parent() == Some(&desk.rig.path("hailer/files")) && path.to_str().unwrap().ends_with("-__rm_-rf__x.log"),
        "{path:?}"
    );
    assert_eq!(
        (std::fs::read(path).unwrap(), path.metadata().unwrap().permissions().mode() & 0o777),
        (b"a log".to_vec(), 0o600)
    );
}

#[test]
fn large_files_are_refused_whatever_they_claim_and_old_ones_pruned() {
    let phone = Telegram::start();
    let rig = Rig::new(&(phone.config() + "[files]\nmax_megabytes = 1"));
    let (old, new) = (rig.write("hailer/files/old", ""), rig.write("hailer/files/new", ""));
    std::fs::File::open(&old).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
    rig.start();
    let mut document = phone.upload(&vec![0; 2 << 20]);
    document["file_size"] = 5.into();
    phone.message_from(OWNER, None, json!({ "document": document }));
    phone.card("limit of 1 MB");
    assert!(!old.exists() && new.exists());
}
